/**
 * Implements the command line, {@code java -jar app.jar chicory <command>}, with picocli.
 * {@code CommandDetector} notices a command, {@code ChicoryCommand} parses it, and {@code
 * CommandLauncher} runs it as the application starts.
 */
@NullMarked
package io.chicory.internal.cli;

import org.jspecify.annotations.NullMarked;
