package io.chicory.testing;

import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.lettuce.core.AclSetuserArgs;
import io.lettuce.core.protocol.CommandType;
import io.lettuce.core.sentinel.api.sync.RedisSentinelCommands;

import static org.awaitility.Awaitility.await;

/**
 * Runs a Redis Sentinel deployment for tests: a master, a replica and a Sentinel, each a
 * loopback process. The Sentinel has the ACL user that the manual describes.
 */
public final class TestSentinel implements AutoCloseable {

	private static final String NAME = "main";

	public final TestRedis master = TestRedis.startProcess("--repl-diskless-sync-delay", "0", "--hz", "50");

	public final TestRedis replica = TestRedis.startProcess("--replicaof", TestRedis.HOST,
			Integer.toString(this.master.port()));

	public final TestRedis sentinel;

	private final RedisSentinelCommands<String, String> commands;

	private final List<TestRedis> cutOff = new ArrayList<>();

	public TestSentinel() {
		this.replica.awaitReplication();
		this.sentinel = startSentinel("");
		this.commands = this.sentinel.client().connectSentinel().sync();
		this.sentinel.commands()
			.aclSetuser("default", AclSetuserArgs.Builder.resetpass().addPassword("not for applications"));
	}

	private TestRedis startSentinel(String more) {
		// The long timeout keeps Sentinel from starting a failover on a busy machine.
		return TestRedis.startSentinel("""
				sentinel monitor %1$s %2$s %3$d 1
				sentinel down-after-milliseconds %1$s 120000
				user chicory on >sentinel-secret -@all +sentinel|get-master-addr-by-name +sentinel|master
				""".formatted(NAME, TestRedis.HOST, this.master.port()) + more);

	}

	/** Starts a Sentinel that replies to applications, but never learns of a failover. */
	public TestRedis startCutOffSentinel() {
		// Sentinels find each other through a channel on the master, which this user
		// cannot use.
		this.master.commands()
			.aclSetuser("deaf",
					AclSetuserArgs.Builder.on().addPassword("deaf").noCommands().addCommand(CommandType.PING));
		TestRedis started = startSentinel(
				"sentinel auth-user %1$s deaf\nsentinel auth-pass %1$s deaf\n".formatted(NAME));
		this.cutOff.add(started);
		return started;
	}

	/**
	 * Returns the properties that point an application at this Sentinel, with any other
	 * Sentinels listed first.
	 */
	public String[] properties(TestRedis... others) {
		return new String[] { "spring.data.redis.sentinel.master=" + NAME,
				"spring.data.redis.sentinel.username=chicory", "spring.data.redis.sentinel.password=sentinel-secret",
				"spring.data.redis.sentinel.nodes=" + Stream.concat(Stream.of(others), Stream.of(this.sentinel))
					.map(TestRedis::address)
					.collect(Collectors.joining(",")) };
	}

	/** Forces a failover to the replica, whatever the master's state. */
	public void failOver() {
		await().ignoreExceptions().until(() -> this.commands.failover(NAME).equals("OK"));
		awaitPromotion();
	}

	/**
	 * Kills the master, and waits until Sentinel has noticed and promoted the replica.
	 */
	public void killMaster() {
		await().until(() -> this.commands.replicas(NAME)
			.stream()
			.anyMatch((known) -> "ok".equals(known.get("master-link-status"))));
		this.master.close();
		this.commands.set(NAME, "down-after-milliseconds", "1000");
		awaitPromotion();
	}

	private void awaitPromotion() {
		await().until(
				() -> ((InetSocketAddress) this.commands.getMasterAddrByName(NAME)).getPort() == this.replica.port());
	}

	@Override
	public void close() {
		this.cutOff.forEach(TestRedis::close);
		Stream.of(this.sentinel, this.replica, this.master).forEach(TestRedis::close);
	}

}
