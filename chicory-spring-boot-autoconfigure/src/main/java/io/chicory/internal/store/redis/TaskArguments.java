package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;

import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.Ticket;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Durations;

/**
 * Writes tasks and limits as the scripts read them.
 */
final class TaskArguments {

	private TaskArguments() {
	}

	/**
	 * Adds a task for {@code fragments/new-tasks.lua}.
	 */
	static void add(Request request, NewTask task) {
		UniqueKey unique = task.unique();
		Ticket ticket = task.ticket();
		request.add(task.id())
			.add(QueueKeys.lane(task.priority()))
			.add(when(task))
			.add(task.data())
			.add((task.chosenId() ? "c" : "") + ((unique == null) ? "" : unique.debounced() ? "d" : "u")
					+ ((ticket != null) ? "g" : "") + ((task.token() != null) ? "t" : ""));
		if (unique != null) {
			request.add(unique.digest());
		}
		if (ticket != null) {
			add(request, ticket);
		}
		if (task.token() != null) {
			request.add(task.token());
		}
	}

	static void add(Request request, Ticket ticket) {
		request.add(ticket.gate()).add(rule(ticket.limit())).add(ticket.cost());
	}

	static String rule(Limit limit) {
		return limit.rate() + " " + limit.cost() + " " + limit.per().toMillis() + " " + limit.concurrency();
	}

	private static String when(NewTask task) {
		if (task.eta() != null) {
			return task.eta().isAfter(Instant.EPOCH)
					? "@" + Durations.toSeconds(Duration.between(Instant.EPOCH, task.eta())) : "";
		}
		return task.delay().isZero() ? "" : "+" + Durations.toSeconds(task.delay());
	}

}
