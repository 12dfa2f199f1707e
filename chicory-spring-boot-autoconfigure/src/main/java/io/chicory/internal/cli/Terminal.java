package io.chicory.internal.cli;

import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.PrintStream;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.util.function.IntConsumer;

import org.jspecify.annotations.Nullable;

import org.springframework.util.ReflectionUtils;

/**
 * Gives the {@code chicory} commands their standard output, standard error, user input
 * and process exit. Control characters are escaped in everything printed, so that task
 * data cannot inject terminal escape sequences.
 */
final class Terminal {

	private final PrintStream out;

	private final PrintStream err;

	private final @Nullable BufferedReader input;

	private final IntConsumer exit;

	/**
	 * Creates a terminal.
	 * @param input the user's input, or {@code null} if the process is not interactive
	 */
	Terminal(PrintStream out, PrintStream err, @Nullable Reader input, IntConsumer exit) {
		this.out = out;
		this.err = err;
		this.input = (input != null) ? new BufferedReader(input) : null;
		this.exit = exit;
	}

	@SuppressWarnings("SystemConsoleNull") // isTerminal covers the newer versions.
	static Terminal system() {
		Console console = System.console();
		return new Terminal(System.out, System.err, (console != null && isTerminal(console)) ? console.reader() : null,
				System::exit);
	}

	// From Java 22, a process may have a console although its streams are redirected.
	private static boolean isTerminal(Console console) {
		Method check = ReflectionUtils.findMethod(Console.class, "isTerminal");
		return check == null || Boolean.TRUE.equals(ReflectionUtils.invokeMethod(check, console));
	}

	/**
	 * Replaces control and format characters with JSON's Unicode escapes, so that JSON
	 * output stays valid.
	 */
	static String escape(String text) {
		StringBuilder safe = new StringBuilder();
		text.codePoints().forEach((codePoint) -> {
			switch (Character.getType(codePoint)) {
				case Character.CONTROL, Character.FORMAT, Character.SURROGATE, Character.LINE_SEPARATOR,
						Character.PARAGRAPH_SEPARATOR ->
					Character.toString(codePoint)
						.chars()
						.forEach((unit) -> safe.append(String.format("\\u%04x", unit)));
				default -> safe.appendCodePoint(codePoint);
			}
		});
		return safe.toString();
	}

	boolean isInteractive() {
		return this.input != null;
	}

	/** Prints a line of the command's result on standard output. */
	void print(String line) {
		this.out.println(escape(line));
	}

	/** Prints a line that is not part of the result, such as an error or a notice. */
	void printToStderr(String line) {
		this.err.println(escape(line));
	}

	/** Overwrites the current line of standard error. */
	void redraw(String line) {
		this.err.print("\r" + escape(line));
		this.err.flush();
	}

	boolean confirm(String question) {
		redraw(question + " [y/N] ");
		try {
			String answer = (this.input != null) ? this.input.readLine() : null;
			return answer != null && answer.strip().matches("(?i)y|yes");
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	void exit(ExitCode exitCode) {
		this.out.flush();
		this.exit.accept(exitCode.code());
	}

}
