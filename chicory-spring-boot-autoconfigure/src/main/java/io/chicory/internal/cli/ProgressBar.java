package io.chicory.internal.cli;

import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/**
 * Draws a progress bar on standard error while a command replays or deletes many dead
 * letters. Nothing is drawn unless the terminal is interactive.
 */
final class ProgressBar implements LongConsumer, AutoCloseable {

	private static final int WIDTH = 30;

	private static final int DISPLAY_THRESHOLD = 250;

	private final Terminal terminal;

	private final long total;

	ProgressBar(Terminal terminal, LongSupplier total) {
		this.terminal = terminal;
		// Counting the total may take a search of its own, so it is skipped when no bar
		// can be drawn.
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
