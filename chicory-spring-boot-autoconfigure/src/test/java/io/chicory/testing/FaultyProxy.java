package io.chicory.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

/**
 * A loopback TCP proxy in front of a test's Redis, which fails on request.
 */
public final class FaultyProxy implements AutoCloseable {

	private final ServerSocket listener;

	private final int target;

	private final Set<Pipe> pipes = ConcurrentHashMap.newKeySet();

	private final AtomicReference<String> dropReplyTo = new AtomicReference<>();

	private final AtomicInteger droppedReplies = new AtomicInteger();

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

	/** Cuts every connection, and those that follow. */
	public void goDown() {
		this.down = true;
		this.pipes.forEach(Pipe::close);
	}

	public void comeBack() {
		this.down = false;
	}

	/**
	 * Swallows what the present connections carry, and leaves them open. New ones work.
	 */
	public void goSilent() {
		this.pipes.forEach((pipe) -> pipe.silent = true);
	}

	/**
	 * Passes on the next request that has this text, and cuts its connection when the
	 * reply comes.
	 */
	public void dropReplyTo(String text) {
		this.dropReplyTo.set(text);
	}

	public int droppedReplies() {
		return this.droppedReplies.get();
	}

	private void accept() throws IOException {
		while (true) {
			Pipe pipe = new Pipe(this.listener.accept(), new Socket(TestRedis.HOST, this.target));
			this.pipes.add(pipe);
			if (this.down) {
				pipe.close();
				continue;
			}
			background(() -> pipe.copy(pipe.client, pipe.server));
			background(() -> pipe.copy(pipe.server, pipe.client));
		}
	}

	private static void background(Work work) {
		Thread thread = new Thread(() -> {
			try {
				work.run();
			}
			catch (IOException ex) {
				// A closed socket is how each of these threads ends.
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

	private interface Work {

		void run() throws IOException;

	}

	private final class Pipe {

		final Socket client;

		final Socket server;

		volatile boolean silent;

		volatile boolean doomed;

		Pipe(Socket client, Socket server) throws IOException {
			this.client = client;
			this.server = server;
			client.setTcpNoDelay(true);
			server.setTcpNoDelay(true);
		}

		void copy(Socket from, Socket to) throws IOException {
			try {
				byte[] buffer = new byte[65_536];
				for (int count = from.getInputStream().read(buffer); count > 0; count = from.getInputStream()
					.read(buffer)) {
					if (from == this.server && this.doomed) {
						FaultyProxy.this.droppedReplies.incrementAndGet();
						return;
					}
					String text = FaultyProxy.this.dropReplyTo.get();
					if (from == this.client && text != null
							&& new String(buffer, 0, count, StandardCharsets.ISO_8859_1).contains(text)) {
						this.doomed = FaultyProxy.this.dropReplyTo.compareAndSet(text, null);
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
			FaultyProxy.this.pipes.remove(this);
			try (this.server) {
				this.client.close();
			}
			catch (IOException ex) {
				throw new UncheckedIOException(ex);
			}
		}

	}

}
