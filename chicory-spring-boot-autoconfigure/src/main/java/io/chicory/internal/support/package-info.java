/**
 * Provides small utilities that every layer shares: the rules for names and durations,
 * background threads, and safe logging. This package depends on no other internal
 * package.
 */
@NullMarked
package io.chicory.internal.support;

import org.jspecify.annotations.NullMarked;
