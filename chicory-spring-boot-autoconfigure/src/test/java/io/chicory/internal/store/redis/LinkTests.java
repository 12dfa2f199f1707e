package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;

import io.lettuce.core.ClientOptions;
import io.lettuce.core.KillArgs;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.chicory.testing.Patience;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

class LinkTests {

	@Test
	void requestFailsWhileNoThreadCanStartAndTheNextOneConnects() {
		AtomicBoolean exhausted = new AtomicBoolean(true);
		Executor threads = (work) -> {
			if (exhausted.get()) {
				throw new OutOfMemoryError("unable to create native thread");
			}
			new Thread(work).start();
		};
		Link<StatefulRedisConnection<byte[], byte[]>> link = new Link<>(
				() -> TestRedis.shared()
					.client()
					.connect(ByteArrayCodec.INSTANCE, RedisURI.create(TestRedis.shared().url())),
				threads, Duration.ofHours(1));

		assertThat(link.call((connection) -> connection.async().ping())).failsWithin(Patience.WAIT)
			.withThrowableThat()
			.withMessageContaining("unable to create native thread");
		exhausted.set(false);
		assertThat(link.call((connection) -> connection.async().ping())).succeedsWithin(Patience.WAIT)
			.isEqualTo("PONG");
		link.close();
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void requestsWrittenToABrokenSocketFailWithoutALineOfLogForEach(CapturedOutput output) {
		CompletableFuture<Boolean> held = new CompletableFuture<>();
		CompletableFuture<Boolean> release = new CompletableFuture<>();
		try (TestRedis redis = TestRedis.startProcess()) {
			Dialer dialer = new Dialer(RedisEndpoint.at(redis::client, RedisURI.create(redis.url())),
					Duration.ofHours(1));
			try {
				Link<StatefulRedisConnection<byte[], byte[]>> link = dialer.link(Topology.Standalone.ONLY);
				// While its I/O thread is held, the link cannot learn that the socket
				// closed.
				link.call((connection) -> {
					CompletionStage<Void> reply = connection.async().blpop(0, Request.bytes("gate")).thenRun(() -> {
						held.complete(true);
						release.join();
					});
					redis.commands().rpush("gate", "open");
					return reply;
				});
				assertThat(held).succeedsWithin(Patience.WAIT);
				assertThat(redis.commands().clientKill(KillArgs.Builder.typeNormal())).isOne();
				List<CompletableFuture<String>> answers = Stream
					.generate(() -> link.call((connection) -> connection.async().ping()))
					.limit(50)
					.toList();
				release.complete(true);

				assertThat(answers).allSatisfy((answer) -> assertThat(answer).failsWithin(Patience.WAIT)
					.withThrowableThat()
					.withMessageContaining("lost before it answered"));
				assertThat(link.call((connection) -> connection.async().ping())).succeedsWithin(Patience.WAIT);
				assertThat(output.getAll().lines()).noneMatch((line) -> line.contains("Unexpected exception"));
			}
			finally {
				release.complete(true);
				dialer.close();
			}
		}
	}

	@Test
	void firstRequestWaitsForLettuceToActivateTheConnectionWhateverTheApplicationsOptions() {
		LateActivation activation = new LateActivation();
		ClientResources resources = ClientResources.builder().nettyCustomizer(activation).build();
		try (RedisClient client = RedisClient.create(resources)) {
			client.setOptions(ClientOptions.builder()
				.disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
				.build());
			Dialer dialer = new Dialer(RedisEndpoint.at(() -> client, RedisURI.create(TestRedis.shared().url())),
					Duration.ofHours(1));
			try {
				assertThat(dialer.link(Topology.Standalone.ONLY).call((connection) -> {
					CompletionStage<String> reply = connection.async().ping();
					activation.allowed.complete(true);
					return reply;
				})).succeedsWithin(Patience.WAIT).isEqualTo("PONG");
			}
			finally {
				dialer.close();
			}
		}
		finally {
			resources.shutdown();
		}
	}

	@Test
	void requestFailsAtOnceWhenItsConnectionIsLostWhileItOpens() {
		try (TestRedis redis = TestRedis.startProcess()) {
			OwnClient own = new OwnClient(redis.client());
			try {
				Link<StatefulRedisConnection<byte[], byte[]>> link = new Link<>(() -> {
					StatefulRedisConnection<byte[], byte[]> connection = own.client()
						.connect(ByteArrayCodec.INSTANCE, RedisURI.create(redis.url()));
					redis.commands().clientKill(KillArgs.Builder.id(connection.sync().clientId()));
					await().until(() -> !connection.isOpen());
					return connection;
				}, (work) -> new Thread(work).start(), Duration.ofHours(1));

				assertThat(link.call((connection) -> connection.async().ping())).failsWithin(Patience.WAIT)
					.withThrowableThat()
					.withMessageContaining("lost before it answered");
			}
			finally {
				own.close();
			}
		}
	}

	/** Widens the gap between the end of Lettuce's handshake and its activation. */
	private static final class LateActivation extends ChannelInboundHandlerAdapter implements NettyCustomizer {

		final CompletableFuture<Boolean> allowed = new CompletableFuture<>();

		@Override
		public void afterChannelInitialized(Channel channel) {
			channel.pipeline().addBefore(channel.pipeline().context(CommandHandler.class).name(), "late", this);
		}

		@Override
		public void channelActive(ChannelHandlerContext context) {
			this.allowed.thenRun(context::fireChannelActive);
		}

	}

}
