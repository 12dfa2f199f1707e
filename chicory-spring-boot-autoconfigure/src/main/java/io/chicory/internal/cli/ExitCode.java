package io.chicory.internal.cli;

/** Lists the process exit codes of the {@code chicory} commands. */
enum ExitCode {

	OK(0), FAILURE(1), USAGE(2), NOT_FOUND(3), TIMEOUT(4);

	private final int code;

	ExitCode(int code) {
		this.code = code;
	}

	int code() {
		return this.code;
	}

}
