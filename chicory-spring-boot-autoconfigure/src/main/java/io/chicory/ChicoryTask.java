package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;

/**
 * Makes a bean method a task.
 *
 * <pre>
 * &#64;ChicoryTask(queue = "billing", timeout = "2m", retry = &#64;Retry(maxRetries = 5))
 * public Pdf render(long invoiceId, Locale locale) { ... }
 * </pre>
 *
 * The method may take a {@link TaskContext} first, and may return a
 * {@link CompletionStage}. It is called through the bean's proxy, so advice such as
 * {@code @Transactional} applies.
 * <p>
 * Strings take <code>${...}</code> placeholders. {@link #delivery()}, {@link #retry()}
 * and {@link #validation()} take one value; they are arrays only so that they can be left
 * unset, and then come from the {@code chicory.*} properties.
 */
@Target({ ElementType.METHOD, ElementType.ANNOTATION_TYPE })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface ChicoryTask {

	/**
	 * The name that is stored with each call. Set it, and the code can be renamed while
	 * calls are waiting.
	 * @return the name; by default {@code SimpleClassName.method}, after the class or
	 * interface that carries this annotation
	 */
	String name() default "";

	/**
	 * Other names that the task answers to, such as the one it had before a rename.
	 * @return the names
	 */
	String[] aliases() default {};

	/**
	 * The queue that calls go to.
	 * @return a name that matches {@code [A-Za-z0-9._-]{1,128}}
	 */
	String queue() default "default";

	/**
	 * The order within the queue.
	 * @return the priority
	 */
	Priority priority() default Priority.NORMAL;

	/**
	 * What becomes of a call whose worker dies.
	 * @return the mode; by default {@code chicory.delivery-mode}
	 */
	DeliveryMode[] delivery() default {};

	/**
	 * When a failed call runs again.
	 * @return the policy; by default {@code chicory.retry.*}, or no retries for an
	 * at-most-once task
	 */
	Retry[] retry() default {};

	/**
	 * How long one attempt may run before it is interrupted and fails with a
	 * {@link TimeoutException}.
	 * @return a duration such as {@code 2m}, where a bare number is seconds; by default
	 * none
	 */
	String timeout() default "";

	/**
	 * Whether a success goes unrecorded. Waiting for the result then fails at once.
	 * @return {@code true} to store nothing
	 */
	boolean ignoreResult() default false;

	/**
	 * Which constraints are checked.
	 * @return the mode; by default {@code chicory.validation-mode}
	 */
	ValidationMode[] validation() default {};

	/**
	 * The rate or concurrency limit that its calls wait for. Tasks of one queue may share
	 * one.
	 * @return the name of an entry under {@code chicory.limits}; by default none
	 */
	String limit() default "";

}
