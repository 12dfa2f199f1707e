/**
 * A workflow that fans out to child tasks, and reports its progress.
 */
@NullMarked
package io.chicory.sample.prime;

import org.jspecify.annotations.NullMarked;
