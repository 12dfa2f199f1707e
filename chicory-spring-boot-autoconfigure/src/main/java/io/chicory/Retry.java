package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Declares how often, and after what delay, a task is retried when it fails. Use it as
 * the value of {@link ChicoryTask#retry()}:
 *
 * <pre>
 * &#64;ChicoryTask(retry = &#64;Retry(maxRetries = 5, delay = "2s", retryOn = IOException.class))
 * public void deliver(String event) throws IOException {
 *     receiver.post(event);
 * }
 * </pre>
 *
 * This task is retried after 2, 4, 8, 16 and 32 seconds, and only for an
 * {@code IOException}. If the last attempt fails too, the task becomes a dead letter.
 * <p>
 * An attribute that is left unset comes from {@code chicory.retry.*}. {@link #backoff()}
 * and {@link #jitter()} each take a single value, and are arrays only so that they can be
 * left unset. To set the policy of a single call, use {@link RetryPolicy}.
 */
@Target({})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface Retry {

	/** The value of {@link #maxRetries()} when it is not set. */
	int UNSET = Integer.MIN_VALUE;

	/**
	 * The maximum number of retries after the first attempt.
	 * @return zero or more; 3 unless the properties say otherwise
	 */
	int maxRetries() default UNSET;

	/**
	 * The delay before the first retry.
	 * @return a duration, where a bare number is seconds; 1s unless the properties say
	 * otherwise
	 */
	String delay() default "";

	/**
	 * How the delay grows from one retry to the next.
	 * @return the backoff; exponential unless the properties say otherwise
	 */
	Backoff[] backoff() default {};

	/**
	 * The maximum delay before any retry.
	 * @return a duration; 300s unless the properties say otherwise
	 */
	String maxDelay() default "";

	/**
	 * Whether each delay varies at random by up to 25% either way.
	 * @return {@code true} for jitter; off unless the properties say otherwise
	 */
	boolean[] jitter() default {};

	/**
	 * The only exceptions that are retried. A type also matches its subclasses, and the
	 * causes of the exception that was thrown.
	 * @return the types; all unless the properties say otherwise
	 */
	Class<? extends Throwable>[] retryOn() default {};

	/**
	 * Exceptions that are never retried, even where {@link #retryOn()} matches.
	 * @return the types
	 */
	Class<? extends Throwable>[] ignoreOn() default {};

}
