package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.TimeoutException;

/**
 * Marks a bean method as a task, so that calls to the method can be enqueued and then run
 * by a worker in the background.
 *
 * <pre>
 * &#64;Service
 * public class Invoices {
 *
 *     &#64;ChicoryTask(name = "invoices.render", queue = "billing", timeout = "2m")
 *     public String render(long invoiceId, Locale locale) {
 *         return String.format(locale, "Invoice %,d", invoiceId);
 *     }
 *
 * }
 * </pre>
 *
 * Enqueue a call with {@link TaskClient}. Calling the method directly runs it at once,
 * like any other method. Arguments and results are stored as JSON.
 * <p>
 * The method may take a {@link TaskContext} as its first parameter, and may return a
 * {@link CompletionStage}. The worker calls the method through the bean's proxy, so
 * advice such as {@code @Transactional} applies.
 * <p>
 * String attributes accept <code>${...}</code> placeholders. {@link #delivery()},
 * {@link #retry()} and {@link #validation()} each take a single value. They are arrays
 * only so that they can be left unset, in which case the {@code chicory.*} properties
 * apply. A property under {@code chicory.tasks[name]} overrides this annotation, and an
 * option on a {@link TaskCall} overrides both.
 */
@Target({ ElementType.METHOD, ElementType.ANNOTATION_TYPE })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface ChicoryTask {

	/**
	 * The name that identifies the task in each stored call. With an explicit name, you
	 * can rename the class or the method while calls are still waiting.
	 * @return the name; by default {@code SimpleClassName.method}, after the class or
	 * interface that carries this annotation
	 */
	String name() default "";

	/**
	 * Other names under which the task can be called, such as its name before a rename.
	 * @return the aliases
	 */
	String[] aliases() default {};

	/**
	 * The queue that calls to the task are sent to.
	 * @return a name that matches {@code [A-Za-z0-9._-]{1,128}}
	 */
	String queue() default "default";

	/**
	 * The priority of the task's calls within their queue.
	 * @return the priority
	 */
	Priority priority() default Priority.NORMAL;

	/**
	 * Whether the task runs again if its worker dies while running it.
	 * @return the mode; by default {@code chicory.delivery-mode}
	 */
	DeliveryMode[] delivery() default {};

	/**
	 * How often, and after what delay, a failed attempt is retried.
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
	 * Whether to store nothing when the task succeeds. Waiting for the result then fails
	 * at once, and the id of a task that has succeeded reads {@link TaskState#UNKNOWN}.
	 * @return {@code true} to store no result
	 */
	boolean ignoreResult() default false;

	/**
	 * Which of the method's Bean Validation constraints are checked.
	 * @return the mode; by default {@code chicory.validation-mode}
	 */
	ValidationMode[] validation() default {};

	/**
	 * The rate or concurrency limit that the task's calls must pass before they start.
	 * Several tasks may share a limit if they use the same queue.
	 * @return the name of an entry under {@code chicory.limits}; by default none
	 */
	String limit() default "";

}
