/**
 * Reads the {@code CHICORY_*} variables of a {@code .env} file into Spring's environment,
 * before the application context starts.
 */
@NullMarked
package io.chicory.internal.env;

import org.jspecify.annotations.NullMarked;
