package io.chicory.internal.store.redis.connection;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.stream.Stream;

import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.context.annotation.Configuration;

import io.chicory.EnqueueException;
import io.chicory.TaskCall;
import io.chicory.testing.App;
import io.chicory.testing.Apps;
import io.chicory.testing.BasicTasks;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests TLS connections to a standalone Redis, a Cluster and Sentinel. The servers
 * require a client certificate, so a connection works only with the application's SSL
 * bundle.
 */
class TlsTests {

	private static final char[] PASSWORD = "secret".toCharArray();

	@TempDir
	static Path directory;

	private final int port = TestRedis.freePort();

	@BeforeAll
	static void makeCertificate() throws Exception {
		try (TestRedis plain = TestRedis.startProcess()) {
			Assumptions.assumeFalse(plain.commands().configGet("tls-port").isEmpty(),
					"This redis-server was built without TLS. Name another with -Dredis.binary.");
		}
		File store = directory.resolve("redis.p12").toFile();
		Process keytool = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
				"-genkeypair", "-alias", "redis", "-keyalg", "EC", "-dname", "CN=redis", "-ext",
				"san=ip:" + TestRedis.HOST, "-keystore", store.toString(), "-storepass", new String(PASSWORD))
			.start();
		assertThat(keytool.waitFor()).isZero();
		KeyStore keys = KeyStore.getInstance(store, PASSWORD);
		writePem("cert.pem", "CERTIFICATE", keys.getCertificate("redis").getEncoded());
		writePem("key.pem", "PRIVATE KEY", keys.getKey("redis", PASSWORD).getEncoded());
	}

	private static void writePem(String name, String kind, byte[] content) throws IOException {
		Files.writeString(directory.resolve(name), "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n".formatted(kind,
				Base64.getMimeEncoder().encodeToString(content)));
	}

	private TestRedis server(String... options) {
		String certificate = directory.resolve("cert.pem").toString();
		return TestRedis.startProcess(Stream.concat(
				Stream.of("--tls-port", Integer.toString(this.port), "--tls-cert-file", certificate,
						"--tls-ca-cert-file", certificate, "--tls-key-file", directory.resolve("key.pem").toString()),
				Stream.of(options))
			.toArray(String[]::new));
	}

	private static void assertWorks(String... properties) {
		String bundle = "spring.ssl.bundle.pem.redis.";
		try (Apps apps = new Apps()) {
			App app = apps.with(BasicTasks.class, SslBundleConfiguration.class)
				.set(properties)
				.set("spring.data.redis.ssl.bundle=redis",
						bundle + "truststore.certificate=" + directory.resolve("cert.pem").toUri(),
						bundle + "keystore.certificate=" + directory.resolve("cert.pem").toUri(),
						bundle + "keystore.private-key=" + directory.resolve("key.pem").toUri())
				.start();
			assertThat(app.run(TaskCall.of(BasicTasks::echo, "secret"))).isEqualTo("secret");
		}
	}

	@Test
	void standaloneUsesTheApplicationsBundle() {
		try (TestRedis redis = server()) {
			assertWorks("spring.data.redis.port=" + this.port);
			assertWorks("spring.data.redis.port=" + redis.port(), "chicory.broker.redis.port=" + this.port);
		}
	}

	@Test
	void clusterUsesTheApplicationsBundle() {
		try (TestRedis redis = server("--cluster-enabled", "yes", "--tls-cluster", "yes")) {
			redis.takeEverySlot();
			assertWorks("spring.data.redis.cluster.nodes=" + TestRedis.HOST + ":" + this.port);
		}
	}

	@Test
	void sentinelUsesTheApplicationsBundle() {
		int sentinelPort = TestRedis.freePort();
		try (TestRedis redis = server();
				TestRedis sentinel = TestRedis.startSentinel(
						"tls-port %1$d\ntls-replication yes\ntls-cert-file %2$s\ntls-ca-cert-file %2$s\ntls-key-file %3$s\nsentinel monitor main %4$s %5$d 1\n"
							.formatted(sentinelPort, directory.resolve("cert.pem"), directory.resolve("key.pem"),
									TestRedis.HOST, this.port))) {
			assertWorks("spring.data.redis.sentinel.master=main",
					"spring.data.redis.sentinel.nodes=" + TestRedis.HOST + ":" + sentinelPort);
			assertThat(sentinel.info("sentinel_masters")).isOne();
			assertThat(redis.commands().dbsize()).isPositive();
		}
	}

	@Test
	void serverThatIsNotTrustedIsSentNothing() {
		try (TestRedis redis = server("--tls-auth-clients", "no"); Apps apps = new Apps()) {
			App app = apps.with(BasicTasks.class)
				.producerOnly()
				.set("chicory.broker.redis.url=rediss://" + TestRedis.HOST + ":" + this.port)
				.start();
			assertThatExceptionOfType(EnqueueException.class)
				.isThrownBy(() -> app.enqueue(TaskCall.of(BasicTasks::echo, "a")))
				.withMessageContainingAll("was not added", "certif");
			assertThat(redis.commands().dbsize()).isZero();
		}
	}

	@Configuration(proxyBeanMethods = false)
	@ImportAutoConfiguration(SslAutoConfiguration.class)
	static class SslBundleConfiguration {

	}

}
