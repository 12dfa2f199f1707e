package io.chicory.internal.message;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.RetryPolicy;

/**
 * Holds the content of one task message in a queue: the task's id, name and arguments,
 * and the options of the call. Arguments stay JSON text until the task's parameter types
 * are known, so that nothing rounds or reorders them on the way.
 *
 * @param id the task's id
 * @param name the task's name or an alias
 * @param version the format's version; only the id and the name are read from a message
 * of a newer version
 * @param args the JSON of each positional argument
 * @param kwargs the JSON of each named argument, by parameter name
 * @param retries the number of retries used so far
 * @param eta the earliest start time, if another program wrote one into the message
 * @param headers the call's headers
 * @param retry the retry policy with which the call overrides the task's
 * @param timeout the timeout with which the call overrides the task's
 * @param limitKey the limit key, such as a tenant, under which the task counts against
 * its rate or concurrency limit
 * @param cost the estimated cost that the task counts against that limit
 * @param parent the id of the workflow that waits for this task
 * @param fairnessKey the key, such as a tenant, under which the task takes turns with
 * others
 * @param expiry how long the task may wait for its first start; the broker keeps the
 * deadline
 */
public record Message(String id, String name, int version, List<String> args, Map<String, String> kwargs, int retries,
		@Nullable Instant eta, Map<String, String> headers, @Nullable RetryPolicy retry, @Nullable Duration timeout,
		@Nullable String limitKey, @Nullable Long cost, @Nullable String parent, @Nullable String fairnessKey,
		@Nullable Duration expiry) {

	/** The format of a message that a worker of any release can run. */
	public static final int FIRST_VERSION = 1;

	/**
	 * The newest format that this code reads. A message has this format only if an older
	 * worker would run it wrongly.
	 */
	public static final int VERSION = 2;

	public static Message of(String id, String name, List<String> args, CallOptions options, @Nullable String parent) {
		return new Message(id, name, (options.expiry() != null) ? VERSION : FIRST_VERSION, args, Map.of(), 0, null,
				options.headers(), options.retry(), options.timeout(), options.limitKey(), options.cost(), parent,
				options.fairnessKey(), options.expiry());
	}

	/**
	 * Returns a copy that has the newest format, so that an older worker puts it back.
	 */
	public Message withNewestVersion() {
		return new Message(this.id, this.name, VERSION, this.args, this.kwargs, this.retries, this.eta, this.headers,
				this.retry, this.timeout, this.limitKey, this.cost, this.parent, this.fairnessKey, this.expiry);
	}

	@Override
	public String toString() {
		return "Message[" + this.name + " " + this.id + "]";
	}

}
