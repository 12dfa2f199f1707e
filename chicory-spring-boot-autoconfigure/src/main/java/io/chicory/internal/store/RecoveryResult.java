package io.chicory.internal.store;

import java.util.List;

/**
 * Holds the tasks that a {@linkplain QueueConsumer#claimExpiredLeases recovery scan}
 * claimed from workers whose leases had expired, and tells what the scan left behind.
 *
 * @param deliveries the tasks that were claimed
 * @param moreExpired whether more leases have expired, not counting tasks that are
 * suspected of crashing their workers
 * @param suspectWaiting whether a suspected task was left unclaimed
 * @param deletedEntries how many leased entries another program had deleted
 * @param anyOverdue whether a task of the queue is past its {@linkplain ExpiryStore
 * expiry}
 */
public record RecoveryResult(List<Delivery> deliveries, boolean moreExpired, boolean suspectWaiting, int deletedEntries,
		boolean anyOverdue) {

}
