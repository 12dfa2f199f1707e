package io.chicory.internal.worker.execution;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.message.Message;
import io.chicory.internal.message.ResultMetadata;
import io.chicory.internal.support.Names;

/**
 * Identifies a task in a worker's log lines, events and stored results. It can also
 * describe a stream entry whose message cannot be read.
 *
 * @param id the task's id
 * @param name the task's name, or an empty string if the name is unknown
 * @param retries how many retries the task has used
 * @param parent a reference to the workflow that waits for this task, if there is one
 */
public record TaskDescriptor(String id, String name, int retries, @Nullable String parent) {

	TaskDescriptor(String id, String name) {
		this(id, name, 0, null);
	}

	public static TaskDescriptor of(Message message) {
		return new TaskDescriptor(message.id(), message.name(), message.retries(), message.parent());
	}

	boolean isChild() {
		return this.parent != null;
	}

	ResultMetadata resultMetadata(LeasedTask task) {
		return ResultMetadata.of(this.name, task.queue(), this.retries, this.parent, task.delivery().data());
	}

	@Override
	public String toString() {
		return (this.name.isEmpty() ? "Entry" : "Task " + Names.quote(this.name)) + " " + Names.quote(this.id);
	}

}
