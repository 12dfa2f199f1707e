package io.chicory.faults;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

import org.springframework.beans.factory.annotation.Value;

/**
 * What tasks did, in a file that all workers append to. Each line is one write, so lines
 * are whole, are in the order in which they happened, and outlive a kill.
 */
final class FileExecutionLog implements AutoCloseable {

	private final Path file;

	// A channel would be closed by a task's interrupt.
	private final FileOutputStream output;

	FileExecutionLog(@Value("${ledger.file}") String file) throws IOException {
		this.file = Path.of(file);
		this.output = new FileOutputStream(file, true);
	}

	void add(String... words) {
		try {
			this.output.write((String.join(" ", words) + "\n").getBytes(StandardCharsets.UTF_8));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	List<String[]> lines() {
		try {
			// The last line may be one that is still being written.
			String text = Files.readString(this.file);
			return text.substring(0, text.lastIndexOf('\n') + 1).lines().map((line) -> line.split(" ")).toList();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/**
	 * Returns a file for one task's own lines, which is quick to poll.
	 */
	Path fileFor(String id) {
		return this.file.resolveSibling(id);
	}

	@Override
	public void close() throws IOException {
		this.output.close();
	}

}
