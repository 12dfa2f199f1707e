/**
 * Testing tasks with no Redis and no sleeping:
 * {@link io.chicory.test.AutoConfigureTaskTester} for a Spring test, and
 * {@link io.chicory.test.TestTaskContext} for a plain one.
 */
@NullMarked
package io.chicory.test;

import org.jspecify.annotations.NullMarked;
