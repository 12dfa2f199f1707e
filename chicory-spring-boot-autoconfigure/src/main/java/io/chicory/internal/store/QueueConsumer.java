package io.chicory.internal.store;

import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * One worker's side of one queue. One thread uses it, with at most one
 * {@link #settleAndFetch} or {@link #claimExpiredLeases} under way at a time.
 */
public interface QueueConsumer {

	/** The most that one call settles, fetches, recovers or renews. */
	int MAX_BATCH = 256;

	/**
	 * In one step: settles deliveries, makes due tasks ready, and fetches ready ones by
	 * priority and then age. A settlement applies only while this consumer holds its
	 * lease.
	 * @param sequence rises with each exchange. After a failure the caller sends the same
	 * sequence and settlements again, and if the first did apply, gets the first's
	 * answer.
	 * @param maxDeliveries how many deliveries at most
	 */
	CompletableFuture<PollResult> settleAndFetch(long sequence, List<Settlement> settlements, int maxDeliveries);

	/**
	 * Asks for one {@link QueueListener#onTaskReady} as soon as a task is ready that was
	 * not at the last exchange, which must have fetched fewer than it wanted. The call
	 * may also come for no reason.
	 */
	void watchForReadyTask();

	/**
	 * Renews leases.
	 * @return the receipts whose lease this consumer no longer holds
	 */
	CompletableFuture<List<String>> renewLeases(List<String> receipts);

	/**
	 * Takes over deliveries whose lease has run out, once any limit has admitted them
	 * again, and tidies up after dead workers. It must be called several times a lease.
	 * After half a lease in which no consumer called it, nothing is taken for another
	 * half: the store may have been out of reach, and living workers get that time to
	 * renew.
	 * @param maxDeliveries how many deliveries at most
	 * @param lastDelivery the count of a task's last allowed delivery. A task that would
	 * now reach exactly that count is a suspect.
	 * @param suspects whether to take only suspects, or only the others
	 */
	CompletableFuture<RecoveryResult> claimExpiredLeases(int maxDeliveries, int lastDelivery, boolean suspects);

	/** Leaves the queue. Leases that are still held run out by themselves. */
	CompletableFuture<Void> close();

	/**
	 * Hints from the store. Any of them may be lost, and none may block.
	 */
	interface QueueListener {

		/** Answers {@link #watchForReadyTask}. */
		void onTaskReady();

		/** A limit has let a task through, or something is now due before all else. */
		void onNextDueChanged();

		/** The task with this receipt was cancelled. It may be another consumer's. */
		void onTaskCancelled(String receipt);

	}

}
