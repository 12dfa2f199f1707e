package io.chicory.internal.store;

/**
 * Asks a rate or concurrency {@link Limit} for a permit, which is the right to run one
 * attempt of a task. The broker holds the task back as throttled until it can grant the
 * permit.
 *
 * @param limit the limit as the producer has configured it; a worker's own configuration
 * of the same limit overrides this
 * @param limitKey the limit key, such as a tenant, or an empty string for tasks without a
 * key
 * @param cost the task's estimated cost
 */
public record PermitRequest(Limit limit, String limitKey, long cost) {

	/**
	 * Returns the name of the bucket that grants the permit. A bucket is the state of one
	 * limit for one limit key: its usage, and its waiting list of throttled tasks.
	 */
	public String bucket() {
		return this.limit.name() + '\t' + this.limitKey;
	}

}
