/**
 * Implements {@link io.chicory.test.TaskTester}: a clock that the test moves, the loop
 * that runs the tasks which fall due, and the hooks into Spring's TestContext framework.
 */
@NullMarked
package io.chicory.internal.testkit;

import org.jspecify.annotations.NullMarked;
