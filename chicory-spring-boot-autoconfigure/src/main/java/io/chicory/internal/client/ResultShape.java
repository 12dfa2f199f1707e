package io.chicory.internal.client;

import java.lang.reflect.Type;
import java.util.concurrent.CompletionStage;

/**
 * How a handle gives its task's result.
 *
 * @param type the type of the value
 * @param stage whether the caller expects it inside a {@link CompletionStage}
 * @param ignored whether the task stores none
 */
public record ResultShape(Type type, boolean stage, boolean ignored) {
}
