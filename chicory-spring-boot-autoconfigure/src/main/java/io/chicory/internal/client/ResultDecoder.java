package io.chicory.internal.client;

import java.lang.reflect.Type;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskCancelledException;
import io.chicory.TaskState;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;

/**
 * How a handle gives its task's result.
 *
 * @param type the type of the value
 * @param wrapInStage whether the caller expects it inside a {@link CompletionStage}
 * @param ignored whether the task stores none
 */
public record ResultDecoder(Type type, boolean wrapInStage, boolean ignored) {

	/**
	 * Returns the value in a stored result, or throws why it has none.
	 */
	public @Nullable Object decode(String id, byte[] stored, ValueCodec values) {
		TaskResult result = TaskResult.decode(id, stored);
		if (result.state() == TaskState.CANCELLED) {
			throw new TaskCancelledException(id, "Task " + id + " was cancelled.");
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
