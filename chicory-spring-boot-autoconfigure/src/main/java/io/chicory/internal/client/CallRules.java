package io.chicory.internal.client;

import java.util.Map;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.RetryPolicy;
import io.chicory.internal.support.Names;

/**
 * Decides whether a call's options are valid. Each rule returns the reason why they are
 * not, or {@code null} if they are.
 */
final class CallRules {

	private static final int MAX_HEADER_CHARS = 8192;

	private static final int MAX_RETRY_CLASSES = 64;

	private CallRules() {
	}

	static @Nullable String forAnyCall(CallOptions options) {
		if (options.queue() != null && !Names.isQueueName(options.queue())) {
			return "the queue " + Names.quote(options.queue()) + " must be " + Names.QUEUE_NAME_RULE;
		}
		if (options.id() != null && !Names.isIdentifier(options.id())) {
			return "the id " + Names.quote(options.id()) + " must be " + Names.IDENTIFIER_RULE;
		}
		if (options.id() != null && options.isDebounced()) {
			return "a debounced call cannot have an id, as it takes that of the task which waits";
		}
		if (options.limitKey() != null && !Names.isIdentifier(options.limitKey())) {
			return "its limit key must be " + Names.IDENTIFIER_RULE;
		}
		if (options.fairnessKey() != null && !Names.isIdentifier(options.fairnessKey())) {
			return "its fairness key must be " + Names.IDENTIFIER_RULE;
		}
		RetryPolicy retry = options.retry();
		if (retry != null && retry.retryOn().size() + retry.ignoreOn().size() > MAX_RETRY_CLASSES) {
			return "its retry policy names more than " + MAX_RETRY_CLASSES + " exceptions";
		}
		return forHeaders(options.headers());
	}

	private static @Nullable String forHeaders(Map<String, String> headers) {
		long chars = 0;
		for (Map.Entry<String, String> header : headers.entrySet()) {
			if (!Names.isIdentifier(header.getKey())) {
				return "the header name " + Names.quote(header.getKey()) + " must be " + Names.IDENTIFIER_RULE;
			}
			chars += (long) header.getKey().length() + header.getValue().length();
		}
		return (chars > MAX_HEADER_CHARS) ? "its headers have more than " + MAX_HEADER_CHARS + " characters" : null;
	}

	static @Nullable String forTaskWithoutLimit(CallOptions options) {
		return (options.limitKey() != null || options.cost() != null)
				? "it has no limit, so a limit key or a cost would do nothing" : null;
	}

	static @Nullable String forChild(CallOptions options) {
		return (options.id() != null || options.isUnique() || options.isDebounced())
				? "a child cannot have an id or a unique key, as it belongs to one parent" : null;
	}

}
