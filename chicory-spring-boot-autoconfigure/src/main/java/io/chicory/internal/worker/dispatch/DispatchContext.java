package io.chicory.internal.worker.dispatch;

import java.util.function.Consumer;
import java.util.function.Supplier;

import io.chicory.internal.support.ThrottledLog;

/**
 * Holds the parts of a {@link Dispatcher} that all of its queues share.
 *
 * @param outageLogs gives the log in which a queue warns of an outage
 * @param onOverdue is told of a queue that has a task past its expiry
 */
record DispatchContext(DispatchSettings settings, DispatcherMailbox mailbox, TaskSlots slots, Prefetch prefetch,
		Quarantine quarantine, Drain drain, CompletionRecorder recorder, DispatcherHealth health, IdleQueues idleQueues,
		Supplier<ThrottledLog> outageLogs, Consumer<String> onOverdue) {
}
