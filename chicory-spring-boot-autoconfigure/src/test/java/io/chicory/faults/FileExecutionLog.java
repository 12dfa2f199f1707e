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
 * Records what test tasks did in a file that all worker JVMs append to. Each line is a
 * single write, so lines are never interleaved, are in the order of the events, and
 * survive a kill of the worker or of Redis.
 */
final class FileExecutionLog implements AutoCloseable {

	private final Path file;

	// A FileChannel would be closed when a task is interrupted.
	private final FileOutputStream output;

	FileExecutionLog(@Value("${execution-log.file}") String file) throws IOException {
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

	/** Returns a separate file for one task, which is quicker to poll than the log. */
	Path fileFor(String id) {
		return this.file.resolveSibling(id);
	}

	@Override
	public void close() throws IOException {
		this.output.close();
	}

}
