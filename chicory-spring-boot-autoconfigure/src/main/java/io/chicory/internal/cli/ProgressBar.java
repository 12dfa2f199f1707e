package io.chicory.internal.cli;

import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Shows how far a long action has come, if somebody is watching.
 */
final class ProgressBar implements LongConsumer, AutoCloseable {

	private static final int WIDTH = 30;

	private static final int DISPLAY_THRESHOLD = 250;

	private final Terminal terminal;

	private final long total;

	ProgressBar(Terminal terminal, LongSupplier total) {
		this.terminal = terminal;
		// Counting may take a pass of its own, which a script should not pay for.
		this.total = terminal.isInteractive() ? total.getAsLong() : 0;
		accept(0);
	}

	@Override
	public void accept(long done) {
		if (this.total > DISPLAY_THRESHOLD) {
			long of = Math.max(done, this.total);
			int filled = (int) (done * WIDTH / of);
			this.terminal.redraw("[" + "#".repeat(filled) + "-".repeat(WIDTH - filled) + "] " + done + "/" + of);
		}
	}

	@Override
	public void close() {
		if (this.total > DISPLAY_THRESHOLD) {
			this.terminal.printToStderr("");
		}
	}

}
