package com.example.tenants;

/** Holds the tenant of the current thread, as multi-tenancy.md shows. */
public final class TenantContext {

	private static final ThreadLocal<String> CURRENT = new ThreadLocal<>();

	public static String get() {
		return CURRENT.get();
	}

	public static Scope open(String tenant) {
		String previous = CURRENT.get();
		CURRENT.set(tenant);
		return () -> CURRENT.set(previous);
	}

	/** Restores the previous tenant when it is closed. */
	public interface Scope extends AutoCloseable {

		@Override
		void close();

	}

}
