package com.example.manual;

import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

import io.chicory.TaskContext;
import io.chicory.TaskInterceptor;

/** Makes a call's tenant header available to the task's thread, as extending.md shows. */
@Component
@Order(1)
class TenantInterceptor implements TaskInterceptor {

	static final ThreadLocal<String> TENANT = new ThreadLocal<>();

	@Override
	public Object intercept(TaskContext task, Invocation invocation) throws Throwable {
		TENANT.set(task.headers().getOrDefault("tenant", "none"));
		try {
			return invocation.proceed();
		}
		finally {
			TENANT.remove();
		}
	}

}
