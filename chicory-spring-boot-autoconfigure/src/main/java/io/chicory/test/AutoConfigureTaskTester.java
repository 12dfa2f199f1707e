package io.chicory.test;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import java.time.Clock;
import java.time.ZonedDateTime;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;

/**
 * Runs a Spring test's tasks in memory, by a clock that stands still, and provides the
 * {@link TaskTester} that drives them.
 *
 * <pre>
 * &#64;SpringBootTest
 * &#64;AutoConfigureTaskTester
 * class InvoiceTests {
 *
 *     &#64;Autowired TaskTester tester;
 *
 * }
 * </pre>
 *
 * Chicory connects to no Redis, whatever the properties say, and no task runs until the
 * tester is told to. Each test method starts with the clock, tasks and schedules as the
 * application's start-up left them. The clock is the context's primary {@link Clock}
 * bean.
 * <p>
 * In a slice such as {@code @WebMvcTest} it adds Chicory's own beans too. The tasks that
 * can run there are those of the beans that the slice has.
 */
@Target(ElementType.TYPE)
@Retention(RetentionPolicy.RUNTIME)
@Documented
@Inherited
@ImportAutoConfiguration
public @interface AutoConfigureTaskTester {

	/**
	 * The time and zone that the clock starts at, such as
	 * {@code 2024-03-30T12:00+01:00[Europe/Rome]}. The default is a Monday's midnight.
	 * @return text that {@link ZonedDateTime#parse} reads
	 */
	String start() default "2024-01-01T00:00Z";

	/**
	 * How long, in real time, one run of a task may take before it is interrupted and the
	 * test fails. The listeners of its events get as long again.
	 * @return a duration such as {@code 30s}
	 */
	String timeout() default "30s";

	/**
	 * How many runs one call to the tester may make before the work counts as endless and
	 * the test fails. The count begins anew whenever a schedule fires.
	 * @return one or more
	 */
	int maxRuns() default 10_000;

}
