/**
 * Small rules and tools that every layer shares. Nothing here knows of tasks or stores.
 */
@NullMarked
package io.chicory.internal.support;

import org.jspecify.annotations.NullMarked;
