package io.chicory.internal.store.redis;

import java.time.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;

import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import org.junit.jupiter.api.Test;

import io.chicory.testing.Patience;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;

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

}
