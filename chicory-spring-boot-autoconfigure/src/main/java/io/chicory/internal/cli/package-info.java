/**
 * The commands of {@code java -jar app.jar chicory}.
 */
@NullMarked
package io.chicory.internal.cli;

import org.jspecify.annotations.NullMarked;
