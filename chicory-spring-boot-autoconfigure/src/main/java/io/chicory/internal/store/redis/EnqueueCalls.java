package io.chicory.internal.store.redis;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

import io.chicory.Priority;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptArguments;
import io.chicory.internal.store.redis.script.ScriptCall;

/**
 * Builds the script call for one request of an {@link EnqueueSender}, and chooses between
 * the fast scripts for plain tasks, with or without a limit or a fairness key, and the
 * full script for all others.
 */
final class EnqueueCalls {

	private static final LuaScript ENQUEUE_PLAIN = LuaScript.load("queue/enqueue-plain");

	private static final LuaScript ENQUEUE_PLAIN_BATCH = LuaScript.load("queue/enqueue-plain-batch");

	private static final LuaScript ENQUEUE_KEYED_BATCH = LuaScript.load("queue/enqueue-keyed-batch");

	private static final LuaScript ENQUEUE = LuaScript.load("queue/enqueue");

	private static final LuaScript ENQUEUE_PAST_MAXMEMORY = LuaScript.load("queue/enqueue-past-maxmemory");

	private final QueueKeys keys;

	private final ResultForwarder results;

	private final long maxLength;

	private final boolean pastMaxmemory;

	EnqueueCalls(QueueKeys keys, ResultForwarder results, long maxLength, boolean pastMaxmemory) {
		this.keys = keys;
		this.results = results;
		this.maxLength = maxLength;
		this.pastMaxmemory = pastMaxmemory;
	}

	/**
	 * Builds a call, apart from the ids of the request and of the previous one.
	 * @param batches each caller's tasks
	 * @param repeat whether the request has been sent before. Only the full script can
	 * recognize a repeat whose cached reply Redis has evicted.
	 */
	ScriptCall build(List<List<NewTask>> batches, boolean repeat) {
		ScriptCall call = (!repeat && !this.pastMaxmemory && arePlainAndOfOnePriority(batches)) ? fastCall(batches)
				: fullCall(batches);
		return call.set("cacheMillis", QueueKeys.REPLY_CACHE_TTL.toMillis());
	}

	private boolean arePlainAndOfOnePriority(List<List<NewTask>> batches) {
		if (this.maxLength > 0 || batches.get(0).isEmpty()) {
			return false;
		}
		Priority priority = batches.get(0).get(0).priority();
		for (List<NewTask> batch : batches) {
			for (NewTask task : batch) {
				if (task.priority() != priority || !task.isPlainButForKey()) {
					return false;
				}
			}
		}
		return true;
	}

	private ScriptCall fastCall(List<List<NewTask>> batches) {
		NewTask first = batches.get(0).get(0);
		ScriptCall call = (batches.size() == 1 && batches.get(0).size() == 1 && first.isPlain()) ? plainCall(first)
				: batchCall(batches);
		return call.set("stream", this.keys.stream(first.priority())).set("priority", StreamCodes.of(first.priority()));
	}

	private ScriptCall plainCall(NewTask task) {
		return this.keys.call(ENQUEUE_PLAIN).set("id", task.id()).set("message", task.data());
	}

	private ScriptCall batchCall(List<List<NewTask>> batches) {
		List<String> ids = new ArrayList<>();
		List<byte[]> messages = new ArrayList<>();
		boolean keyed = false;
		for (List<NewTask> batch : batches) {
			for (NewTask task : batch) {
				ids.add(task.id());
				messages.add(task.data());
				keyed |= task.permitRequest() != null;
			}
		}
		return (keyed ? keyedCall(batches) : this.keys.call(ENQUEUE_PLAIN_BATCH)).set("ids", ids)
			.set("messages", messages);
	}

	private ScriptCall keyedCall(List<List<NewTask>> batches) {
		List<String> buckets = new ArrayList<>();
		List<String> costs = new ArrayList<>();
		Set<Limit> limits = new HashSet<>();
		for (List<NewTask> batch : batches) {
			for (NewTask task : batch) {
				PermitRequest request = task.permitRequest();
				buckets.add((request != null) ? request.bucket() : "");
				costs.add((request != null) ? Long.toString(request.cost()) : "1");
				if (request != null) {
					limits.add(request.limit());
				}
			}
		}
		ScriptCall call = this.keys.call(ENQUEUE_KEYED_BATCH)
			.set("buckets", buckets)
			.set("costs", costs.stream().allMatch("1"::equals) ? List.of() : costs);
		NewTaskWriter.writeRules(call.arguments(), limits);
		return call;
	}

	private ScriptCall fullCall(List<List<NewTask>> batches) {
		ScriptCall call = this.keys.call(this.pastMaxmemory ? ENQUEUE_PAST_MAXMEMORY : ENQUEUE)
			.set("maxLength", this.maxLength);
		for (List<NewTask> batch : batches) {
			ScriptArguments record = call.arguments().addRecord("batches");
			batch.forEach((task) -> writeTask(record.addRecord("tasks"), task));
		}
		return call;
	}

	private void writeTask(ScriptArguments record, NewTask task) {
		NewTaskWriter.writeTask(record, task);
		if (task.callerAssignedId()) {
			ScriptArguments earlierUse = record.setRecord("earlierUse")
				.set("journal", this.keys.journal(task.id()))
				.set("updates", this.keys.updates(task.id()))
				.set("result", this.results.keyIfColocated(task.id()));
			if (task.idUseMark() != null) {
				earlierUse.setRecord("mark").set("key", this.keys.idUseMark(task.id())).set("seen", task.idUseMark());
			}
		}
	}

}
