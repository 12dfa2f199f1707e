package io.chicory.internal.message;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.RetryPolicy;

/**
 * A stored call. Arguments stay JSON text until a task's types are known, so that nothing
 * rounds or reorders them on the way.
 *
 * @param id the task's id
 * @param name the task's name or an alias
 * @param version the format; of a newer one only the id and the name are read
 * @param args the arguments by position
 * @param kwargs the arguments by parameter name
 * @param retries the retries spent
 * @param eta the time before which it must not start, where another program gave one
 * @param headers the call's headers
 * @param retry the call's own policy
 * @param timeout the call's own timeout
 * @param limitKey whose share of a limit it uses
 * @param cost what it is estimated to take of that
 * @param parent the id of the task that waits for it
 */
public record Message(String id, String name, int version, List<String> args, Map<String, String> kwargs, int retries,
		@Nullable Instant eta, Map<String, String> headers, @Nullable RetryPolicy retry, @Nullable Duration timeout,
		@Nullable String limitKey, @Nullable Long cost, @Nullable String parent) {

	/** The format that this code reads and writes. */
	public static final int VERSION = 1;

	public static Message of(String id, String name, List<String> args, CallOptions options, @Nullable String parent) {
		return new Message(id, name, VERSION, args, Map.of(), 0, null, options.headers(), options.retry(),
				options.timeout(), options.limitKey(), options.cost(), parent);
	}

	@Override
	public String toString() {
		return "Message[" + this.name + " " + this.id + "]";
	}

}
