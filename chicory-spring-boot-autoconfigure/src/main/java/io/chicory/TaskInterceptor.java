package io.chicory;

import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CompletionStage;

import org.jspecify.annotations.Nullable;

/**
 * Wraps every attempt at a task, for concerns such as a tenant or security context.
 * Declare the interceptor as a bean:
 *
 * <pre>
 * &#64;Bean
 * TaskInterceptor tenantInterceptor() {
 *     return (task, invocation) -&gt; {
 *         TenantContext.set(task.headers().get("tenant"));
 *         try {
 *             return invocation.proceed();
 *         }
 *         finally {
 *             TenantContext.clear();
 *         }
 *     };
 * }
 * </pre>
 *
 * An interceptor runs on the task's thread, outside any transaction that the task method
 * starts. Several interceptors apply in their
 * {@link org.springframework.core.annotation.Order order}, with the first outermost.
 * Retrying, snoozing, failing or suspending through {@link TaskContext} throws an
 * {@link Error}, so clean up in a {@code finally} block.
 */
@FunctionalInterface
public interface TaskInterceptor {

	/**
	 * Runs one attempt. Whatever this method returns or throws is treated as if the task
	 * had returned or thrown it.
	 * @param task the attempt's context
	 * @param invocation the remaining interceptors, followed by the task method
	 * @return the result, usually that of {@link Invocation#proceed()}
	 * @throws Throwable to fail the attempt
	 */
	@Nullable Object intercept(TaskContext task, Invocation invocation) throws Throwable;

	/**
	 * Gives a {@link TaskInterceptor} the task's method and arguments, and lets the
	 * interceptor proceed to the method. Chicory implements this interface, which may
	 * gain methods.
	 */
	interface Invocation {

		/**
		 * Returns the task's method.
		 * @return the method, as found on the bean's class
		 */
		Method method();

		/**
		 * Returns the arguments.
		 * @return an unmodifiable list, without the context
		 */
		List<@Nullable Object> arguments();

		/**
		 * Calls the next interceptor, or the task method if no interceptor remains.
		 * @return the value that the interceptor or method returned, which is a
		 * {@link CompletionStage} if the task returns one
		 * @throws Throwable whatever the interceptor or method threw
		 */
		@Nullable Object proceed() throws Throwable;

	}

}
