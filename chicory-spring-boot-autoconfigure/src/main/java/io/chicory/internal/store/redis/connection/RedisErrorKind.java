package io.chicory.internal.store.redis.connection;

import java.util.regex.Pattern;
import java.util.stream.Stream;

import io.lettuce.core.RedisCommandExecutionException;
import org.jspecify.annotations.Nullable;

/** What an error from Redis means, as Redis 6.2 to 8 and Valkey word it. */
public enum RedisErrorKind {

	/** Another node has the slot. */
	MOVED("^MOVED ", "If this Redis is a Cluster, set spring.data.redis.cluster.nodes"),

	/** The slot is on its way to another node. */
	MIGRATING("^(ASK|TRYAGAIN) ", "The Cluster is moving the slot, which cannot be used until it has arrived"),

	/** The Cluster serves nothing for now. */
	CLUSTER_DOWN("^CLUSTERDOWN ", ""),

	/** The server is held by a script, and may be replaced for it. */
	BUSY("^BUSY ", ""),

	/** The keys have no hash tags. */
	CROSS_SLOT("^CROSSSLOT ",
			"If this Redis is a Cluster, set spring.data.redis.cluster.nodes; behind a proxy, set chicory.broker.redis.hash-tags"),

	/**
	 * The server is no master. Redis 6.2 puts words of its own before an error in a
	 * script.
	 */
	NOT_MASTER("\\b(READONLY|MASTERDOWN|UNBLOCKED) ", ""),

	/** The connection has lost its login. */
	NOT_AUTHENTICATED("^NOAUTH ", ""),

	/**
	 * The ACL forbids it. Before 7.2, Redis does not say which of a script's commands.
	 */
	DENIED("^NOPERM |The user executing the script|ACL failure in script",
			"The Redis user lacks a right that Chicory needs, and ACL LOG has the details"),

	/** Anything else. */
	OTHER("", "");

	private final Pattern messagePattern;

	private final String advice;

	RedisErrorKind(String messagePattern, String advice) {
		this.messagePattern = Pattern.compile(messagePattern);
		this.advice = advice;
	}

	public static RedisErrorKind of(@Nullable Throwable failure) {
		String error = (failure instanceof RedisCommandExecutionException) ? String.valueOf(failure.getMessage()) : "";
		return Stream.of(values())
			.filter((kind) -> kind.messagePattern.matcher(error).find())
			.findFirst()
			.orElseThrow();
	}

	boolean requiresRerouting() {
		return this == MOVED || this == MIGRATING || this == CLUSTER_DOWN || this == BUSY || this == NOT_MASTER;
	}

	/**
	 * Tells whether a new connection might fare better, as where the address now leads to
	 * another server.
	 */
	boolean requiresReconnect() {
		return this == NOT_MASTER || this == NOT_AUTHENTICATED;
	}

	String describe(Throwable failure) {
		return "Redis refused: " + failure.getMessage() + (this.advice.isEmpty() ? "" : ". " + this.advice);
	}

}
