package io.chicory.benchmark;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.StringJoiner;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Starts the process of one benchmark contender, sends it commands as lines of text, and
 * reads the number that it replies with. The process is idle between commands.
 */
final class ContenderProcess implements AutoCloseable {

	private static final String REPLY_PREFIX = "= ";

	private final Process process;

	private final BufferedReader output;

	private final PrintStream input;

	ContenderProcess(List<String> command) throws IOException {
		this.process = new ProcessBuilder(command).redirectErrorStream(true).start();
		this.output = this.process.inputReader(StandardCharsets.UTF_8);
		this.input = new PrintStream(this.process.getOutputStream(), true, StandardCharsets.UTF_8);
	}

	double send(Object... words) throws IOException {
		String command = Stream.of(words).map(String::valueOf).collect(Collectors.joining(" "));
		this.input.println(command);
		StringJoiner printed = new StringJoiner("\n");
		for (String line = this.output.readLine(); line != null; line = this.output.readLine()) {
			if (line.startsWith(REPLY_PREFIX)) {
				return Double.parseDouble(line.substring(REPLY_PREFIX.length()));
			}
			printed.add(line);
		}
		throw new IOException("A contender ended during '" + command + "':\n" + printed);
	}

	@Override
	public void close() {
		this.input.close();
		this.process.onExit().completeOnTimeout(this.process, 10, TimeUnit.SECONDS).join().destroyForcibly();
	}

}
