package com.example.tenants;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;

import io.chicory.EnqueueInterceptor;
import io.chicory.TaskCall;
import io.chicory.TaskInterceptor;
import io.chicory.admin.TaskAdmin;

/** Carries the caller's tenant to each task, as multi-tenancy.md shows. */
@Configuration
class TenantPropagation {

	@Bean
	EnqueueInterceptor sendTenant(TaskAdmin admin) {
		return (call) -> {
			String tenant = TenantContext.get();
			if (tenant == null) {
				return call;
			}
			TaskCall<?> sent = call.withHeader("app.tenant", tenant).withHeader("chicory.mdc.tenant", tenant);
			if (call.options().fairnessKey() == null) {
				sent = sent.withFairnessKey(tenant);
			}
			if (call.options().limitKey() == null && admin.taskInfo(call).limit() != null) {
				sent = sent.withLimitKey(tenant);
			}
			return sent;
		};
	}

	@Bean
	@Order(1)
	TaskInterceptor restoreTenant() {
		return (task, invocation) -> {
			try (var scope = TenantContext.open(task.headers().get("app.tenant"))) {
				return invocation.proceed();
			}
		};
	}

}
