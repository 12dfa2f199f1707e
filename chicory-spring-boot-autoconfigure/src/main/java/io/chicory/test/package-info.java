/**
 * Supports testing an application's tasks without Redis and without sleeping. Use
 * {@link io.chicory.test.AutoConfigureTaskTester} in a Spring test, and
 * {@link io.chicory.test.TestTaskContext} in a plain unit test.
 */
@NullMarked
package io.chicory.test;

import org.jspecify.annotations.NullMarked;
