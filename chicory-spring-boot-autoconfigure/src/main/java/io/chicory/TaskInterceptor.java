package io.chicory;

import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CompletionStage;

import org.jspecify.annotations.Nullable;

/**
 * Surrounds each execution of a task, on the task's thread and outside its transaction.
 * Beans of this type apply in their {@link org.springframework.core.annotation.Order
 * order}, the first outermost.
 */
@FunctionalInterface
public interface TaskInterceptor {

	/**
	 * Runs one attempt. What this returns or throws counts as the task's own.
	 * @param task the attempt
	 * @param invocation the remaining interceptors and the method
	 * @return the result, usually that of {@link Invocation#proceed()}
	 * @throws Throwable to fail the attempt
	 */
	@Nullable Object intercept(TaskContext task, Invocation invocation) throws Throwable;

	/**
	 * What an interceptor surrounds. Chicory implements it, and it may gain methods.
	 */
	interface Invocation {

		/**
		 * Returns the task's method.
		 * @return the method, as the bean's class has it
		 */
		Method method();

		/**
		 * Returns the arguments.
		 * @return an unmodifiable list, without the context
		 */
		List<@Nullable Object> arguments();

		/**
		 * Goes on to the next interceptor, or to the method.
		 * @return what that returned, which is a {@link CompletionStage} if the task
		 * returns one
		 * @throws Throwable what that threw
		 */
		@Nullable Object proceed() throws Throwable;

	}

}
