package io.chicory.internal.message;

import java.util.List;

import org.jspecify.annotations.Nullable;

/**
 * What a result tells people about the task that it came from.
 *
 * @param name the task's name
 * @param queue its queue
 * @param retries the retries that it spent
 * @param parent the task that waited for it
 * @param attempts the JSON of each of its failed attempts
 */
public record ResultMetadata(String name, String queue, int retries, @Nullable String parent, List<String> attempts) {

	/**
	 * Describes a task. Its message is read again only if it has been retried.
	 */
	public static ResultMetadata of(String name, String queue, int retries, @Nullable String parent, byte[] message) {
		return new ResultMetadata(name, queue, retries, parent,
				(retries > 0) ? LenientMessageReader.of(message).elements("attempts") : List.of());
	}

	String toJsonFields() {
		return ",\"task_name\":" + RawJson.quote(this.name) + ",\"queue\":" + RawJson.quote(this.queue)
				+ ((this.retries > 0) ? ",\"retries\":" + this.retries : "")
				+ ((this.parent != null) ? ",\"parent_id\":" + RawJson.quote(this.parent) : "")
				+ (this.attempts.isEmpty() ? "" : ",\"attempts\":" + RawJson.array(this.attempts));
	}

}
