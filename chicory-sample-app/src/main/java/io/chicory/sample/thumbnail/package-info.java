/**
 * A task with a typed result, whose large input is passed by key.
 */
@NullMarked
package io.chicory.sample.thumbnail;

import org.jspecify.annotations.NullMarked;
