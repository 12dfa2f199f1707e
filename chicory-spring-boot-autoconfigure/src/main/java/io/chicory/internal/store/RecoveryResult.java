package io.chicory.internal.store;

import java.util.List;

/**
 * The answer to {@link QueueConsumer#claimExpiredLeases}.
 *
 * @param deliveries what was taken over
 * @param moreExpired whether other leases have run out, suspects aside
 * @param suspectWaiting whether a suspect was left
 * @param deletedEntries how many leased entries had been deleted by someone else
 */
public record RecoveryResult(List<Delivery> deliveries, boolean moreExpired, boolean suspectWaiting,
		int deletedEntries) {

}
