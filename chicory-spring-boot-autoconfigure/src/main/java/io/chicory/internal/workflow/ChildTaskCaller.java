package io.chicory.internal.workflow;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCall;
import io.chicory.internal.client.CallBatches;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * Has a workflow's child tasks enqueued, suspends the workflow until they have all ended,
 * and decodes their results. The children's ids derive from a group id in the journal. So
 * every attempt of the parent names the same children, and enqueueing them is idempotent.
 */
final class ChildTaskCaller {

	private static final int MAX_CHILDREN = 100_000;

	private final AttemptControl attempt;

	private final JournalSession journal;

	private final WorkflowServices services;

	ChildTaskCaller(AttemptControl attempt, JournalSession journal, WorkflowServices services) {
		this.attempt = attempt;
		this.journal = journal;
		this.services = services;
	}

	List<@Nullable Object> callAll(String entry, List<? extends TaskCall<?>> calls) {
		if (calls.size() > MAX_CHILDREN) {
			throw this.journal.failInvalid("It calls more than " + MAX_CHILDREN + " children at once");
		}
		String stored = this.journal.stored(entry).value();
		ChildGroup group = (stored != null) ? ChildGroup.parse(stored) : ChildGroup.create(calls.size());
		if (group.size() != calls.size()) {
			throw this.journal.failInvalid("Its " + Names.quote(entry) + " has " + calls.size() + " children, but had "
					+ group.size() + " in an earlier run. Build the list in a step");
		}
		// The wait is opened after the last child is enqueued, so until it is open, some
		// children may be missing.
		if (!this.journal.stored(entry).waitState().isOpened()) {
			enqueue(entry, group, calls);
		}
		if (calls.isEmpty()) {
			return List.of();
		}
		Map<String, String> outcomes = ChildGroup.outcomes(this.journal.await(entry, calls.size(), null, false));
		List<@Nullable Object> results = new ArrayList<>(calls.size());
		for (int i = 0; i < calls.size(); i++) {
			byte[] outcome = Utf8.bytes(Objects.requireNonNull(outcomes.get(Integer.toString(i))));
			results.add(this.services.encoder()
				.resultDecoder(calls.get(i))
				.decode(group.childId(i), outcome, this.services.values()));
		}
		return Collections.unmodifiableList(results);
	}

	private EncodedCall encode(TaskCall<?> call, String id) {
		CallEncoder encoder = this.services.encoder();
		EncodedCall child = encoder.encodeChild(encoder.intercept(inheritFairnessKey(call)), id, this.attempt.taskId());
		checkCanStart(child);
		return child;
	}

	private TaskCall<?> inheritFairnessKey(TaskCall<?> call) {
		String key = this.attempt.fairnessKey();
		return (key != null && call.options().fairnessKey() == null) ? call.withFairnessKey(key) : call;
	}

	// Under a limit with a concurrency of 1, a suspended task keeps its permit, so that
	// tasks stay in order. A child with the same limit key would deadlock its parent.
	private void checkCanStart(EncodedCall child) {
		PermitRequest permitRequest = child.task().permitRequest();
		if (permitRequest != null && permitRequest.limit().concurrency() == 1
				&& this.attempt.sharesLimitBucket(permitRequest)) {
			throw this.journal.failInvalid("Its child " + Names.quote(child.name()) + " has the same key of limit '"
					+ permitRequest.limit().name()
					+ "', whose concurrency is 1, so each would wait for the other. Give the child another limit key");
		}
	}

	private void enqueue(String entry, ChildGroup group, List<? extends TaskCall<?>> calls) {
		IntFunction<EncodedCall> encoder = (index) -> encode(calls.get(index), group.childId(index));
		if (this.journal.stored(entry).enqueuedChildren() != null) {
			// An earlier attempt has validated the calls. A large call may wait for room
			// many times, so only the children that are sent are encoded again.
			new ChildSender(this.journal, this.services.telemetry(), entry, group, encoder).send();
			return;
		}
		// Every call is validated before any child is enqueued.
		List<EncodedCall> children = CallBatches.encodeAll(calls, (call, index) -> encoder.apply(index));
		// Only the queue that received a child can recognise it as a duplicate. So each
		// child goes to the queue that the first attempt chose, even if a deploy has
		// changed that.
		ChildGroup planned = group.withQueues(children.stream().map(EncodedCall::queue).toList());
		ChildGroup recorded = ChildGroup.parse(this.journal.record(entry, planned.format()));
		new ChildSender(this.journal, this.services.telemetry(), entry, recorded, children::get).send();
	}

}
