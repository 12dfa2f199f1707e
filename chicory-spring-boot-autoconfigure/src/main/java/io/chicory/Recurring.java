package io.chicory;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Runs a {@link ChicoryTask} method that needs no arguments on a schedule.
 *
 * <pre>
 * &#64;ChicoryTask
 * &#64;Recurring(cron = "30 2 * * *", zone = "Europe/Berlin")
 * public void closeBooks() { ... }
 * </pre>
 *
 * Each slot fires once, however many instances run. Strings take <code>${...}</code>
 * placeholders. {@link TaskSchedules} finds the schedule by its task's name.
 */
@Target({ ElementType.METHOD, ElementType.ANNOTATION_TYPE })
@Retention(RetentionPolicy.RUNTIME)
@Documented
public @interface Recurring {

	/**
	 * When it fires. Give this or {@link #every()}.
	 * @return five fields as in a crontab, six with seconds first as in Spring, a macro
	 * such as <code>&#64;daily</code>, or {@code -} for never
	 */
	String cron() default "";

	/**
	 * The time between slots, and before the first.
	 * @return a second or more, such as {@code 15m}; a bare number is seconds, and
	 * {@code -} is never
	 */
	String every() default "";

	/**
	 * The time zone of {@link #cron()}.
	 * @return an id such as {@code Europe/Berlin}
	 */
	String zone() default "UTC";

	/**
	 * What a slot does while the last run has not ended.
	 * @return the policy
	 */
	Overlap overlap() default Overlap.SKIP;

	/**
	 * What becomes of slots that passed while no worker was there.
	 * @return the policy
	 */
	Missed missed() default Missed.RUN_ONCE;

}
