package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

import io.chicory.ChicoryException;
import io.chicory.internal.codec.CodecException;
import io.chicory.internal.codec.PayloadEncoding;
import io.chicory.internal.store.Settlement;

/**
 * Decodes a task's message before the task runs, and encodes its settlement afterwards,
 * both on the task's thread. A task that this worker cannot decode is put back unchanged,
 * as an unknown task is.
 */
final class PayloadConverter {

	private static final long FIRST_PAUSE_MILLIS = 10;

	private static final long MAX_PAUSE_MILLIS = 1_000;

	private final PayloadEncoding encoding;

	private final DeliveryValidator validator;

	private final CompletionFactory completions;

	PayloadConverter(PayloadEncoding encoding, DeliveryValidator validator, CompletionFactory completions) {
		this.encoding = encoding;
		this.validator = validator;
		this.completions = completions;
	}

	/** Runs a task with its message decoded, and returns its encoded completion. */
	CompletableFuture<Completion> around(LeasedTask task, Supplier<CompletableFuture<Completion>> run) {
		byte[] stored = task.delivery().data();
		if (PayloadEncoding.isEncoded(stored)) {
			try {
				task.setMessage(this.encoding.decodeMessage(stored));
			}
			catch (CodecException ex) {
				// Neither completion adds task data, so neither needs the codec.
				return CompletableFuture.completedFuture(
						task.delivery().started() ? this.validator.failStarted(task, DeliveryValidator.describe(task))
								: this.validator.declineUndecodable(task, ex));
			}
		}
		return run.get().thenApply((completion) -> afterRun(task, stored, completion));
	}

	private Completion afterRun(LeasedTask task, byte[] stored, Completion completion) {
		CodecException undecodable = task.undecodable();
		if (undecodable != null && completion.settlement() == null) {
			task.setMessage(stored);
			return this.validator.declineUndecodable(task, undecodable);
		}
		Settlement settlement = completion.settlement();
		if (settlement == null || !this.encoding.encodes()) {
			return completion;
		}
		if (settlement instanceof Settlement.Suspend && !PayloadEncoding.isEncoded(stored)) {
			// The journal is encoded now, and only an encoded message keeps a worker of
			// format 1 away from it. A suspension cannot change the message, so the
			// workflow is stored anew and then runs up to its wait once more.
			Settlement rewrite = new Settlement.RetryLater(task.delivery(), DeliveryValidator.describe(task).id(),
					Duration.ZERO, stored);
			return encode(task, stored, rewrite, Completion.of(rewrite));
		}
		return encode(task, stored, settlement, completion);
	}

	// The task's work is done, and giving up would repeat it. So the task keeps its slot
	// and its lease while the codec fails, for as long as a task waits for a key.
	private Completion encode(LeasedTask task, byte[] stored, Settlement settlement, Completion completion) {
		long start = System.nanoTime();
		for (long pause = FIRST_PAUSE_MILLIS;; pause = Math.min(2 * pause, MAX_PAUSE_MILLIS)) {
			try {
				return new Completion(this.encoding.encode(settlement), completion.tally(), completion.event());
			}
			catch (CodecException ex) {
				if (Duration.ofNanos(System.nanoTime() - start).compareTo(this.validator.unknownTaskTimeout()) >= 0) {
					task.setMessage(stored);
					String reason = "Its outcome could not be stored within chicory.worker.unknown-task-timeout, because "
							+ ex.getMessage() + ".";
					return this.completions.reject(task, DeliveryValidator.describe(task), new ChicoryException(reason),
							reason);
				}
			}
			if (!pause(task, pause)) {
				return Completion.ABANDONED;
			}
		}
	}

	/** Waits, and tells whether the worker may still settle the task. */
	private static boolean pause(LeasedTask task, long millis) {
		LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(millis));
		LeasedTask.StopReason stop = task.stopReason();
		return !Thread.currentThread().isInterrupted() && (stop == null || stop == LeasedTask.StopReason.TIMEOUT);
	}

}
