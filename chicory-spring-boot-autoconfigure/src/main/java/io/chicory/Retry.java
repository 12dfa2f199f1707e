package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * A task's {@link RetryPolicy}, as an annotation. What is unset comes from
 * {@code chicory.retry.*}. {@link #backoff()} and {@link #jitter()} take one value; they
 * are arrays only so that they can be left unset.
 */
@Target({})
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface Retry {

	/** The value of {@link #maxRetries()} when it is not set. */
	int UNSET = Integer.MIN_VALUE;

	/**
	 * How many attempts may follow the first.
	 * @return zero or more; 3 unless the properties say otherwise
	 */
	int maxRetries() default UNSET;

	/**
	 * The wait before the first retry.
	 * @return a duration, where a bare number is seconds; 1s unless the properties say
	 * otherwise
	 */
	String delay() default "";

	/**
	 * How the wait grows.
	 * @return the backoff; exponential unless the properties say otherwise
	 */
	Backoff[] backoff() default {};

	/**
	 * The longest wait.
	 * @return a duration; 300s unless the properties say otherwise
	 */
	String maxDelay() default "";

	/**
	 * Whether each wait varies at random by up to a quarter.
	 * @return the choice; off unless the properties say otherwise
	 */
	boolean[] jitter() default {};

	/**
	 * The only exceptions that are retried. Subclasses and causes match.
	 * @return the types; all unless the properties say otherwise
	 */
	Class<? extends Throwable>[] retryOn() default {};

	/**
	 * Exceptions that are never retried, even where {@link #retryOn()} matches.
	 * @return the types
	 */
	Class<? extends Throwable>[] ignoreOn() default {};

}
