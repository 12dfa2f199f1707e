/**
 * What stands behind {@link io.chicory.test.TaskTester}: the clock, the loop that runs
 * tasks, and the hooks into Spring's TestContext framework.
 */
@NullMarked
package io.chicory.internal.testkit;

import org.jspecify.annotations.NullMarked;
