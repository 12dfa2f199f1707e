package io.chicory;

import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

/**
 * Holds the options that were set on a {@link TaskCall}, such as its queue, delay or id.
 * An accessor returns {@code null} for an option that the call does not set, and the
 * task's own setting then applies.
 */
public final class CallOptions {

	static final CallOptions NONE = new CallOptions();

	// Only TaskCall writes these fields. It writes to a fresh copy, and then stores the
	// copy in a final field, which publishes the values safely to other threads.

	@Nullable String queue;

	@Nullable Priority priority;

	@Nullable Duration delay;

	@Nullable Instant eta;

	@Nullable RetryPolicy retry;

	@Nullable Duration timeout;

	@Nullable String id;

	boolean unique;

	boolean debounced;

	@Nullable String uniqueKey;

	@Nullable String limitKey;

	@Nullable Long cost;

	@Nullable String fairnessKey;

	@Nullable Duration expiry;

	final Map<String, String> headers = new LinkedHashMap<>();

	private CallOptions() {
	}

	CallOptions(CallOptions other) {
		this.queue = other.queue;
		this.priority = other.priority;
		this.delay = other.delay;
		this.eta = other.eta;
		this.retry = other.retry;
		this.timeout = other.timeout;
		this.id = other.id;
		this.unique = other.unique;
		this.debounced = other.debounced;
		this.uniqueKey = other.uniqueKey;
		this.limitKey = other.limitKey;
		this.cost = other.cost;
		this.fairnessKey = other.fairnessKey;
		this.expiry = other.expiry;
		this.headers.putAll(other.headers);
	}

	/** Returns the value of {@link TaskCall#withQueue}. */
	public @Nullable String queue() {
		return this.queue;
	}

	/** Returns the value of {@link TaskCall#withPriority}. */
	public @Nullable Priority priority() {
		return this.priority;
	}

	/** Returns the value of {@link TaskCall#withDelay}. */
	public @Nullable Duration delay() {
		return this.delay;
	}

	/** Returns the value of {@link TaskCall#withEta}. */
	public @Nullable Instant eta() {
		return this.eta;
	}

	/** Returns the value of {@link TaskCall#withRetry}. */
	public @Nullable RetryPolicy retry() {
		return this.retry;
	}

	/** Returns the value of {@link TaskCall#withTimeout}. */
	public @Nullable Duration timeout() {
		return this.timeout;
	}

	/** Returns the value of {@link TaskCall#withId}. */
	public @Nullable String id() {
		return this.id;
	}

	/** Returns the values of {@link TaskCall#withHeader}. */
	public Map<String, String> headers() {
		return Collections.unmodifiableMap(this.headers);
	}

	/**
	 * Tells whether the call is {@linkplain TaskCall#unique() unique}.
	 */
	public boolean isUnique() {
		return this.unique;
	}

	/**
	 * Tells whether the call is {@linkplain TaskCall#debounce debounced}. The quiet
	 * period is then the {@link #delay()}.
	 */
	public boolean isDebounced() {
		return this.debounced;
	}

	/**
	 * Returns the key of {@link TaskCall#unique(String)} or {@link TaskCall#debounce}.
	 */
	public @Nullable String uniqueKey() {
		return this.uniqueKey;
	}

	/**
	 * Returns the value of {@link TaskCall#withLimitKey}.
	 */
	public @Nullable String limitKey() {
		return this.limitKey;
	}

	/**
	 * Returns the value of {@link TaskCall#withCost}.
	 */
	public @Nullable Long cost() {
		return this.cost;
	}

	/**
	 * Returns the value of {@link TaskCall#withFairnessKey}.
	 */
	public @Nullable String fairnessKey() {
		return this.fairnessKey;
	}

	/**
	 * Returns the value of {@link TaskCall#withExpiry}.
	 */
	public @Nullable Duration expiry() {
		return this.expiry;
	}

	void setKey(@Nullable String key, boolean debounce) {
		this.unique = !debounce;
		this.uniqueKey = key;
		this.debounced = debounce;
	}

	@Override
	public boolean equals(@Nullable Object other) {
		return other instanceof CallOptions that && values().equals(that.values());
	}

	@Override
	public int hashCode() {
		return values().hashCode();
	}

	private List<@Nullable Object> values() {
		return Arrays.<@Nullable Object>asList(this.queue, this.priority, this.delay, this.eta, this.retry,
				this.timeout, this.id, this.headers, this.unique, this.debounced, this.uniqueKey, this.limitKey,
				this.cost, this.fairnessKey, this.expiry);
	}

}
