package io.chicory.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/**
 * Injects network faults between an application and a test's Redis. This loopback TCP
 * proxy can close connections, discard traffic, hold a request or drop a reply.
 */
public final class FaultyProxy implements AutoCloseable {

	private final ServerSocket listener;

	private final Set<ProxiedConnection> connections = ConcurrentHashMap.newKeySet();

	private final AtomicReference<String> dropReplyTo = new AtomicReference<>();

	private final AtomicInteger droppedReplies = new AtomicInteger();

	private final AtomicReference<String> dropReplyWith = new AtomicReference<>();

	private volatile Runnable beforeDrop = () -> {
	};

	private final AtomicReference<String> holdRequest = new AtomicReference<>();

	private volatile Runnable whileHeld = () -> {
	};

	private volatile int target;

	private volatile boolean down;

	public FaultyProxy(TestRedis redis) {
		try {
			this.listener = new ServerSocket(0, 50, InetAddress.getByName(TestRedis.HOST));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
		this.target = redis.port();
		background(this::accept);
	}

	public String url() {
		return "redis://" + TestRedis.HOST + ":" + this.listener.getLocalPort();
	}

	/** Closes every connection, and closes new connections until {@link #comeUp}. */
	public void goDown() {
		this.down = true;
		this.connections.forEach(ProxiedConnection::close);
	}

	public void comeUp() {
		this.down = false;
	}

	/**
	 * Discards all traffic on the current connections but leaves them open, like
	 * half-open sockets. New connections work.
	 */
	public void goSilent() {
		this.connections.forEach((connection) -> connection.silent = true);
	}

	/**
	 * Forwards the next request that contains this text, and closes its connection
	 * instead of forwarding the reply.
	 */
	public void dropReplyTo(String text) {
		dropReplyTo(text, () -> {
		});
	}

	/**
	 * Drops a reply as {@link #dropReplyTo(String)} does, but runs a callback before it
	 * closes the connection.
	 */
	public void dropReplyTo(String text, Runnable callback) {
		this.beforeDrop = callback;
		this.dropReplyTo.set(text);
	}

	/** Drops the next reply that contains this text, and closes its connection. */
	public void dropReplyWith(String text) {
		this.beforeDrop = () -> {
		};
		this.dropReplyWith.set(text);
	}

	/**
	 * Holds the next request that contains this text while a callback runs. The request
	 * is then forwarded, even if its sender has died, and its reply is dropped.
	 */
	public void holdRequest(String text, Runnable callback) {
		this.beforeDrop = () -> {
		};
		this.whileHeld = callback;
		this.holdRequest.set(text);
	}

	/**
	 * Sends new connections to another server.
	 */
	public void redirectTo(TestRedis redis) {
		this.target = redis.port();
	}

	public int droppedReplies() {
		return this.droppedReplies.get();
	}

	private void accept() throws IOException {
		while (true) {
			ProxiedConnection connection = new ProxiedConnection(this.listener.accept(), new Socket());
			this.connections.add(connection);
			if (this.down) {
				connection.close();
				continue;
			}
			background(connection::open);
		}
	}

	private static boolean consumeIfMatches(AtomicReference<String> wanted, byte[] buffer, int count) {
		String text = wanted.get();
		return text != null && new String(buffer, 0, count, StandardCharsets.ISO_8859_1).contains(text)
				&& wanted.compareAndSet(text, null);
	}

	private static void background(IoTask work) {
		Thread thread = new Thread(() -> {
			try {
				work.run();
			}
			catch (IOException ex) {
				// Each of these threads ends when its socket is closed.
			}
		}, "faulty-proxy");
		thread.setDaemon(true);
		thread.start();
	}

	@Override
	public void close() throws IOException {
		this.listener.close();
		goDown();
	}

	private interface IoTask {

		void run() throws IOException;

	}

	private final class ProxiedConnection {

		final Socket client;

		final Socket server;

		final CompletableFuture<Void> closed = new CompletableFuture<>();

		volatile boolean silent;

		volatile boolean dropNextReply;

		ProxiedConnection(Socket client, Socket server) throws IOException {
			this.client = client;
			this.server = server;
			client.setTcpNoDelay(true);
			server.setTcpNoDelay(true);
		}

		void open() throws IOException {
			try {
				this.server.connect(new InetSocketAddress(TestRedis.HOST, FaultyProxy.this.target));
				background(() -> copy(this.server, this.client));
				copy(this.client, this.server);
			}
			finally {
				close();
			}
		}

		void copy(Socket from, Socket to) throws IOException {
			try {
				byte[] buffer = new byte[65_536];
				for (int count = from.getInputStream().read(buffer); count > 0; count = from.getInputStream()
					.read(buffer)) {
					if (from == this.server && (this.dropNextReply
							|| consumeIfMatches(FaultyProxy.this.dropReplyWith, buffer, count))) {
						FaultyProxy.this.beforeDrop.run();
						FaultyProxy.this.droppedReplies.incrementAndGet();
						return;
					}
					if (from == this.client && consumeIfMatches(FaultyProxy.this.dropReplyTo, buffer, count)) {
						this.dropNextReply = true;
					}
					if (from == this.client && consumeIfMatches(FaultyProxy.this.holdRequest, buffer, count)) {
						// Forwarding an earlier reply to a dead client would close the
						// connection.
						this.silent = true;
						FaultyProxy.this.whileHeld.run();
						this.dropNextReply = true;
						to.getOutputStream().write(buffer, 0, count);
						// Another read would find the client gone, and close the
						// connection before the reply has come.
						this.closed.join();
					}
					if (!this.silent) {
						to.getOutputStream().write(buffer, 0, count);
					}
				}
			}
			finally {
				close();
			}
		}

		void close() {
			FaultyProxy.this.connections.remove(this);
			this.closed.complete(null);
			try (this.server) {
				this.client.close();
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

	}

}
