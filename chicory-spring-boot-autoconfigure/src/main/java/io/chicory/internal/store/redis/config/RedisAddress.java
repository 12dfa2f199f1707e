package io.chicory.internal.store.redis.config;

import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

import io.lettuce.core.RedisCredentials;
import io.lettuce.core.RedisCredentialsProvider;
import io.lettuce.core.RedisURI;
import io.lettuce.core.StaticCredentialsProvider;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.chicory.internal.support.InvalidConfigurationException;

/**
 * The connection properties of the broker or the backend. A blank one is unset.
 *
 * @param prefix where they stand below {@code chicory.}
 * @param url the URL
 * @param host the host
 * @param port the port
 * @param db the database
 * @param username the user
 * @param password the password
 */
public record RedisAddress(String prefix, @Nullable String url, @Nullable String host, @Nullable Integer port,
		@Nullable Integer db, @Nullable String username, @Nullable String password) {

	public RedisAddress {
		url = StringUtils.hasText(url) ? url.strip() : null;
		host = StringUtils.hasText(host) ? host.strip() : null;
		username = StringUtils.hasLength(username) ? username : null;
		password = StringUtils.hasLength(password) ? password : null;
		if (host != null && !host.matches("[\\w.-]+|\\[?[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\w:.%]*]?")) {
			// Not shown, as it may be a URL with a password.
			throw new InvalidConfigurationException(
					"Property chicory." + prefix + ".host is not a host name or an IP address.",
					"Give the port in chicory." + prefix + ".port, or a whole URL in chicory." + prefix + ".url.");
		}
	}

	/** Tells whether it names a server of its own. */
	boolean namesServer() {
		return this.url != null || this.host != null;
	}

	/** Tells whether it changes more than the database. */
	boolean changesConnection() {
		return namesServer() || this.port != null || this.username != null || this.password != null;
	}

	/** Tells whether each property is unset, or as another address has it. */
	boolean addsNothingTo(RedisAddress other) {
		return Stream
			.<Function<RedisAddress, @Nullable Object>>of(RedisAddress::url, RedisAddress::host, RedisAddress::port,
					RedisAddress::db, RedisAddress::username, RedisAddress::password)
			.allMatch((property) -> property.apply(this) == null
					|| Objects.equals(property.apply(this), property.apply(other)));
	}

	/** Fills what is unset from another address, unless this has a URL. */
	RedisURI toUri(RedisURI base) {
		RedisURI uri = (this.url != null) ? parse(this.url) : copy(base);
		if (this.url == null) {
			uri.setDatabase(Objects.requireNonNullElse(this.db, uri.getDatabase()));
			if (this.host != null) {
				uri.getSentinels().clear();
				uri.setHost(this.host);
			}
			if (this.port != null) {
				uri.setPort(this.port);
			}
		}
		if (this.url == null || !this.url.contains("@")) {
			applyCredentials(uri);
		}
		return uri;
	}

	private void applyCredentials(RedisURI uri) {
		if (this.username == null && this.password == null) {
			return;
		}
		RedisCredentials inherited = (uri
			.getCredentialsProvider() instanceof RedisCredentialsProvider.ImmediateRedisCredentialsProvider fixed)
					? fixed.resolveCredentialsNow() : null;
		String user = (this.username != null || inherited == null) ? this.username : inherited.getUsername();
		char[] secret = (this.password != null) ? this.password.toCharArray()
				: (inherited != null) ? inherited.getPassword() : null;
		uri.setCredentialsProvider(new StaticCredentialsProvider(user, (secret != null) ? secret : new char[0]));
	}

	private static RedisURI copy(RedisURI base) {
		RedisURI.Builder copy = RedisURI.builder(base);
		if (base.getSentinelMasterId() != null) {
			copy.withSentinelMasterId(base.getSentinelMasterId());
			base.getSentinels().forEach(copy::withSentinel);
		}
		return copy.build();
	}

	private RedisURI parse(String text) {
		try {
			RedisURI uri = RedisURI.create(text);
			// Lettuce takes what it cannot parse, a password included, for the host.
			Assert.isTrue(uri.getHost() == null || uri.getHost().matches("[\\w.-]+|\\[[\\w:.%]+]"), "Not a host");
			return uri;
		}
		catch (RuntimeException ex) {
			// Neither the value nor the cause is shown, as both may have a password.
			throw new InvalidConfigurationException("Property chicory." + this.prefix + ".url is not a Redis URL.",
					"Write it as redis://user:password@host:6379/0, or rediss:// for TLS, with special characters in the password percent-encoded.");
		}
	}

	@Override
	public String toString() {
		return "chicory." + this.prefix;
	}

}
