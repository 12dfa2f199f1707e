package io.chicory.internal.admin;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskValidationException;
import io.chicory.admin.DeadLetter;
import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.UnreadableMessageException;
import io.chicory.internal.support.Names;

/**
 * Writes an operator's corrected arguments into a dead letter's message, after the checks
 * that a new call's arguments get.
 */
final class ArgumentCorrector {

	private final Supplier<CallEncoder> encoder;

	ArgumentCorrector(Supplier<CallEncoder> encoder) {
		this.encoder = encoder;
	}

	/**
	 * Returns the dead letter's message with these arguments.
	 * @throws TaskValidationException if the arguments are refused, or the message cannot
	 * be read
	 */
	byte[] correct(DeadLetter deadLetter, List<? extends @Nullable Object> arguments) {
		String name = decode(deadLetter).name();
		return MessageCodec.withArguments(deadLetter.data(),
				this.encoder.get().encodeArguments(name, new ArrayList<>(arguments)));
	}

	// Rewriting a message that cannot be read in full, such as one whose encryption key
	// is missing, could destroy the part that was not read.
	private static Message decode(DeadLetter deadLetter) {
		try {
			Message message = MessageCodec.decode(deadLetter.data());
			if (message.version() > Message.VERSION) {
				throw refusal(deadLetter,
						"Its message has format " + message.version() + ", which only a newer Chicory reads.");
			}
			return message;
		}
		catch (UnreadableMessageException ex) {
			throw refusal(deadLetter, String.valueOf(ex.getMessage()));
		}
	}

	private static TaskValidationException refusal(DeadLetter deadLetter, String cause) {
		return new TaskValidationException(
				"The arguments of dead letter " + Names.quote(deadLetter.taskId()) + " cannot be replaced. " + cause);
	}

}
