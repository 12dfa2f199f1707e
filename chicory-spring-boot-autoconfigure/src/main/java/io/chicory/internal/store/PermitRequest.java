package io.chicory.internal.store;

/**
 * What a task asks of a limit.
 *
 * @param limit the limit as the caller knows it; a worker that knows it too has the last
 * word
 * @param limitKey whose share it uses, or an empty string for the common one
 * @param cost its estimated cost
 */
public record PermitRequest(Limit limit, String limitKey, long cost) {

	/**
	 * Names the limit and the key together.
	 */
	public String bucket() {
		return this.limit.name() + '\t' + this.limitKey;
	}

}
