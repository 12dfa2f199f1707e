package io.chicory.internal.store.redis;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;

import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.store.redis.script.ScriptArguments;

/**
 * Writes new tasks and their permit requests as the records that the Lua scripts declare.
 */
final class NewTaskWriter {

	private NewTaskWriter() {
	}

	/** Fills a {@code NewTask} record of {@code new-tasks.lua}. */
	static void writeTask(ScriptArguments record, NewTask task) {
		UniqueKey unique = task.uniqueKey();
		record.set("id", task.id())
			.set("priority", StreamCodes.of(task.priority()))
			.set("message", task.data())
			.set("uniqueKey", (unique != null) ? unique.digest() : null)
			.set("debounced", unique != null && unique.debounced())
			.set("callerId", (unique != null) ? unique.callerId() : null)
			.set("outboxToken", task.outboxToken());
		if (task.eta() != null) {
			record.set("dueAt", epochSeconds(task.eta().isAfter(Instant.EPOCH) ? task.eta() : Instant.EPOCH));
		}
		else if (!task.delay().isZero()) {
			record.set("delay", seconds(task.delay()));
		}
		if (task.expiry() != null) {
			record.set("expiry", seconds(task.expiry()));
		}
		if (task.permitRequest() != null) {
			writePermitRequest(record.setRecord("permit"), task.permitRequest());
		}
	}

	/** Fills a {@code PermitRequest} record of {@code permits.lua}. */
	static void writePermitRequest(ScriptArguments record, PermitRequest request) {
		record.set("bucket", request.bucket()).set("rule", rule(request.limit())).set("cost", request.cost());
	}

	/** Returns a limit's rule as a bucket stores it. */
	static String rule(Limit limit) {
		String bounds = limit.rate() + " " + limit.cost() + " " + limit.per().toMillis() + " " + limit.concurrency();
		return (limit.total() != null) ? bounds + " " + rule(limit.total()) : bounds;
	}

	/**
	 * Adds a {@code LimitRule} record for each limit to a script's list {@code limits}.
	 */
	static void writeRules(ScriptArguments script, Collection<Limit> limits) {
		limits.forEach((limit) -> script.addRecord("limits").set("name", limit.name()).set("rule", rule(limit)));
	}

	static BigDecimal seconds(Duration duration) {
		return BigDecimal.valueOf(duration.toSeconds()).add(BigDecimal.valueOf(duration.toNanosPart(), 9));
	}

	static BigDecimal epochSeconds(Instant time) {
		return seconds(Duration.between(Instant.EPOCH, time));
	}

}
