package io.chicory;

/**
 * Sees each call before it is enqueued, and can change or refuse the call. Use it to give
 * every call a header or a key from the caller's context, such as a tenant, and use a
 * {@link TaskInterceptor} to restore that context in the worker. Declare the interceptor
 * as a bean:
 *
 * <pre>
 * &#64;Bean
 * EnqueueInterceptor tenantHeader() {
 *     return (call) -&gt; {
 *         String tenant = TenantContext.get();
 *         return (tenant != null) ? call.withHeader("tenant", tenant) : call;
 *     };
 * }
 * </pre>
 *
 * An interceptor runs on the caller's thread, before the call is validated. It sees the
 * calls that are given to {@link TaskClient}, a workflow's children, and a schedule's
 * call when the schedule is registered. It does not see the schedule's runs, or a task
 * that is retried, resumed or replayed, since those keep what their call had. A child
 * that could not be stored yet is seen again when its workflow makes the call again.
 * <p>
 * Several interceptors apply in their {@link org.springframework.core.annotation.Order
 * order}, and each gets the call that the previous one returned. A call that an
 * interceptor itself enqueues passes through the other interceptors only.
 */
@FunctionalInterface
public interface EnqueueInterceptor {

	/**
	 * Decides what is enqueued for a call. To refuse the call, throw an exception, which
	 * reaches the caller unchanged.
	 * @param call the call
	 * @return the call itself or a changed copy, never {@code null}; the task's result is
	 * still read as the type that the caller's own call has
	 */
	TaskCall<?> beforeEnqueue(TaskCall<?> call);

}
