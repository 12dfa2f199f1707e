/**
 * Contains the API that most applications need. Mark a bean method with
 * {@link io.chicory.ChicoryTask}, describe a call to that method with
 * {@link io.chicory.TaskCall}, enqueue the call with {@link io.chicory.TaskClient}, and
 * read the result through {@link io.chicory.TaskHandle}.
 * <p>
 * These terms are used throughout:
 * <ul>
 * <li>The <em>broker</em> stores the tasks that wait or run. The <em>result backend</em>
 * stores results and worker heartbeats. Both are Redis by default.</li>
 * <li>A <em>worker</em> is the part of an application that fetches tasks and runs them.
 * It holds a <em>lease</em> on each task and keeps renewing the lease. When a lease
 * expires, another worker takes the task.</li>
 * <li>An <em>attempt</em> is one execution of a task. A task <em>fails for good</em> when
 * an attempt fails and no retry follows.</li>
 * <li>A <em>dead letter</em> is a task that failed for good and is kept so that it can be
 * inspected and replayed.</li>
 * <li>A <em>limit</em> is a rate or concurrency limit under {@code chicory.limits}. A
 * task that waits for its limit is <em>throttled</em>.</li>
 * </ul>
 */
@NullMarked
package io.chicory;

import org.jspecify.annotations.NullMarked;
