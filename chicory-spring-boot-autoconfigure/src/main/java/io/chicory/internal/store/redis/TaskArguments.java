package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;

import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.store.redis.script.ScriptArguments;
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
	static void add(ScriptArguments request, NewTask task) {
		UniqueKey unique = task.uniqueKey();
		PermitRequest ticket = task.permitRequest();
		request.add(task.id())
			.add(QueueKeys.streamCode(task.priority()))
			.add(when(task))
			.add(task.data())
			.add((task.callerAssignedId() ? "c" : "") + ((unique == null) ? "" : unique.debounced() ? "d" : "u")
					+ ((ticket != null) ? "g" : "") + ((task.outboxToken() != null) ? "t" : ""));
		if (unique != null) {
			request.add(unique.digest());
		}
		if (ticket != null) {
			add(request, ticket);
		}
		if (task.outboxToken() != null) {
			request.add(task.outboxToken());
		}
	}

	static void add(ScriptArguments request, PermitRequest ticket) {
		request.add(ticket.bucket()).add(rule(ticket.limit())).add(ticket.cost());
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
