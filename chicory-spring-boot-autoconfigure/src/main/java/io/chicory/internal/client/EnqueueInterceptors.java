package io.chicory.internal.client;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.aop.support.AopUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.util.Assert;

import io.chicory.EnqueueInterceptor;
import io.chicory.TaskCall;
import io.chicory.internal.support.InvalidConfigurationException;

/**
 * Passes a call through the application's {@link EnqueueInterceptor}s, in their order.
 * The beans are looked up on first use, because they may themselves depend on Chicory's
 * beans.
 */
public final class EnqueueInterceptors {

	// The interceptors that are running on this thread. A call that one of them makes
	// skips it, or an interceptor that enqueues a task for each call would never return.
	private static final ThreadLocal<List<EnqueueInterceptor>> running = ThreadLocal.withInitial(ArrayList::new);

	private final Supplier<List<EnqueueInterceptor>> lookup;

	private volatile @Nullable List<EnqueueInterceptor> beans;

	public EnqueueInterceptors(Supplier<List<EnqueueInterceptor>> lookup) {
		this.lookup = lookup;
	}

	/**
	 * Looks the beans up unless a call has done so, since Spring creates no bean for a
	 * call that is made during the shutdown.
	 */
	public void initialize() {
		beans();
	}

	/** Applies the interceptors, and passes on whatever one of them throws. */
	InterceptedCall apply(TaskCall<?> original) {
		TaskCall<?> call = original;
		for (EnqueueInterceptor interceptor : beans()) {
			call = apply(interceptor, call);
		}
		return new InterceptedCall(original, call);
	}

	private static TaskCall<?> apply(EnqueueInterceptor interceptor, TaskCall<?> call) {
		List<EnqueueInterceptor> outer = running.get();
		if (outer.contains(interceptor)) {
			return call;
		}
		outer.add(interceptor);
		try {
			TaskCall<?> changed = interceptor.beforeEnqueue(call);
			Assert.state(changed != null,
					() -> "EnqueueInterceptor " + AopUtils.getTargetClass(interceptor).getName() + " returned null for "
							+ call + ". Return the call to enqueue it, or throw an exception to refuse it.");
			return changed;
		}
		finally {
			outer.remove(outer.size() - 1);
		}
	}

	// No lock is held while Spring creates the beans, as that could deadlock with
	// Spring's own lock. Two threads that race here find the same beans.
	private List<EnqueueInterceptor> beans() {
		List<EnqueueInterceptor> found = this.beans;
		if (found == null) {
			found = lookUp();
			this.beans = found;
		}
		return found;
	}

	private List<EnqueueInterceptor> lookUp() {
		try {
			return this.lookup.get();
		}
		catch (BeansException ex) {
			if (!(ex.getMostSpecificCause() instanceof BeanCurrentlyInCreationException cycle)) {
				throw ex;
			}
			throw new InvalidConfigurationException(
					"A task was enqueued while bean '" + cycle.getBeanName()
							+ "' was being created, but an EnqueueInterceptor needs that bean.",
					"Enqueue later, as in an ApplicationRunner, or inject the bean into the interceptor with @Lazy.",
					ex);
		}
	}

}
