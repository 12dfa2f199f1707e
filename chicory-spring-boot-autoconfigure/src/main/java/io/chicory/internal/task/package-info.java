/**
 * Models the tasks that an application declares with {@link io.chicory.ChicoryTask}.
 * {@code TaskDefinitionReader} reads each method into a {@code TaskDefinition}, {@code
 * TaskRegistry} finds a definition by name, and {@code TaskHandler} calls the method on
 * its bean. Both the client and the worker use this package.
 */
@NullMarked
package io.chicory.internal.task;

import org.jspecify.annotations.NullMarked;
