package io.chicory.internal.client;

import java.lang.reflect.Type;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCancelledException;
import io.chicory.TaskExpiredException;
import io.chicory.TaskState;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;

/**
 * Converts a task's stored result into the Java value that its caller expects, or into
 * the exception that says why there is no value.
 *
 * @param type the type of the value
 * @param wrapInStage whether the caller expects the value inside a
 * {@link CompletionStage}
 * @param ignored whether the task is declared with {@code ignoreResult}, and so stores no
 * value
 */
public record ResultDecoder(Type type, boolean wrapInStage, boolean ignored) {

	/**
	 * Returns the value in a stored result.
	 * @throws io.chicory.TaskFailedException if the task failed
	 * @throws TaskCancelledException if the task was cancelled
	 * @throws TaskValidationException if the value does not fit the type
	 */
	public @Nullable Object decode(String id, byte[] stored, ValueCodec values) {
		TaskResult result = TaskResult.decode(id, stored);
		if (result.state() == TaskState.CANCELLED) {
			// Of the cancelled tasks, only one that has expired has an error.
			throw (result.failure() != null)
					? new TaskExpiredException(id, "Task " + id + " has expired. " + result.failure().message())
					: new TaskCancelledException(id, "Task " + id + " was cancelled.");
		}
		if (result.state() != TaskState.SUCCESS) {
			throw Objects.requireNonNullElse(result.failure(), new StoredError(result.state().name(), "", ""))
				.toException(id);
		}
		try {
			Object value = this.ignored ? null : values.read(result.value(), this.type);
			return this.wrapInStage ? CompletableFuture.completedFuture(value) : value;
		}
		catch (ValueException ex) {
			throw new TaskValidationException("The result of task " + id + " " + ex.getMessage() + ".");
		}
	}

}
