/**
 * What listeners hear of tasks.
 */
@NullMarked
package io.chicory.event;

import org.jspecify.annotations.NullMarked;
