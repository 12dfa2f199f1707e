package io.chicory.internal.message;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskState;
import io.chicory.internal.support.Utf8;

/**
 * Holds how a task ended, and converts that to and from the JSON that the result backend
 * stores.
 *
 * @param state success, failure, dead-lettered or cancelled
 * @param value the JSON of what it returned
 * @param failure what it threw
 * @param warnings what it warned of
 */
public record TaskResult(TaskState state, String value, @Nullable StoredError failure, List<String> warnings) {

	public static TaskResult success(String value, List<String> warnings) {
		return new TaskResult(TaskState.SUCCESS, value, null, warnings);
	}

	public static TaskResult failure(TaskState state, StoredError failure) {
		return new TaskResult(state, "null", failure, List.of());
	}

	public static TaskResult cancelled() {
		return new TaskResult(TaskState.CANCELLED, "null", null, List.of());
	}

	/**
	 * Reads a stored result.
	 * @throws ChicoryException if something else has been put under its key
	 */
	public static TaskResult decode(String taskId, byte[] data) {
		try {
			JsonFields fields = new JsonFields(RawJson.decodeUtf8(data), "it");
			TaskState state = state(fields);
			String error = fields.string("error");
			return new TaskResult(state, Objects.requireNonNullElse(fields.raw("result"), "null"),
					(error != null) ? StoredError.parse(error, fields.string("traceback", "")) : null,
					fields.strings("warnings"));
		}
		catch (IllegalArgumentException ex) {
			throw unreadable(taskId, ex);
		}
	}

	/**
	 * Reads only the state of a stored result, which may be encoded.
	 * @throws ChicoryException if something else has been put under its key
	 */
	public static TaskState decodeState(String taskId, byte[] data) {
		try {
			return state(new JsonFields(RawJson.decodeUtf8(data), "it"));
		}
		catch (IllegalArgumentException ex) {
			throw unreadable(taskId, ex);
		}
	}

	private static TaskState state(JsonFields fields) {
		String name = fields.string("state", "");
		return Arrays.stream(TaskState.values())
			.filter((candidate) -> candidate.name().equalsIgnoreCase(name))
			.findFirst()
			.orElseThrow(() -> new IllegalArgumentException("its 'state' is not known"));
	}

	private static ChicoryException unreadable(String taskId, IllegalArgumentException cause) {
		return new ChicoryException(
				"The stored result of task " + taskId + " cannot be read: " + cause.getMessage() + ".");
	}

	public byte[] encode(String taskId) {
		return encode(taskId, null);
	}

	/**
	 * Writes the result for a store, which adds the finish time.
	 */
	public byte[] encode(String taskId, @Nullable ResultMetadata metadata) {
		String json = ResultHeader.begin(this.state) + ",\"task_id\":" + RawJson.quote(taskId) + ",\"result\":"
				+ this.value + ",\"error\":" + RawJson.quote((this.failure != null) ? this.failure.summary() : null)
				+ ",\"traceback\":" + RawJson.quote((this.failure != null) ? this.failure.trace() : null)
				+ (this.warnings.isEmpty() ? "" : ",\"warnings\":" + RawJson.strings(this.warnings))
				+ ((metadata != null) ? metadata.toJsonFields() : "") + "}";
		return Utf8.bytes(json);
	}

	@Override
	public String toString() {
		return "TaskResult[" + this.state + "]";
	}

}
