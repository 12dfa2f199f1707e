package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a {@link ChicoryTask} method on a schedule, given as a cron expression or an
 * interval. The method must need no arguments, though it may take a {@link TaskContext}.
 *
 * <pre>
 * &#64;ChicoryTask(name = "books.close")
 * &#64;Recurring(cron = "30 2 * * *", zone = "Europe/Berlin")
 * public void closeBooks() {
 *     ledger.close();
 * }
 * </pre>
 *
 * The schedule fires once at each scheduled time, however many instances of the
 * application run. String attributes accept <code>${...}</code> placeholders. To pause,
 * resume or trigger the schedule, pass the task's name to {@link TaskSchedules}.
 */
@Target({ ElementType.METHOD, ElementType.ANNOTATION_TYPE })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface Recurring {

	/**
	 * The cron expression that gives the scheduled times. Set either this attribute or
	 * {@link #every()}.
	 * @return five fields as in a crontab, six with seconds first as in Spring, a macro
	 * such as <code>&#64;daily</code>, or {@code -} to turn the schedule off
	 */
	String cron() default "";

	/**
	 * The interval between scheduled times. The schedule first fires after one interval.
	 * @return a second or more, such as {@code 15m}, where a bare number is seconds; or
	 * {@code -} to turn the schedule off
	 */
	String every() default "";

	/**
	 * The time zone of {@link #cron()}.
	 * @return an id such as {@code Europe/Berlin}
	 */
	String zone() default "UTC";

	/**
	 * Whether the schedule fires while its previous run has not ended.
	 * @return the policy
	 */
	Overlap overlap() default Overlap.SKIP;

	/**
	 * What to do about scheduled times that passed while no worker was running.
	 * @return the policy
	 */
	Missed missed() default Missed.RUN_ONCE;

}
