package io.chicory.internal.codec;

import io.chicory.ChicoryException;
import io.chicory.internal.support.Redacted;

/**
 * Reports that task data could not be encoded or decoded. The message is a clause that
 * gives the cause, such as "it needs the encryption key ...". It quotes neither the data
 * nor a key, so it is safe to log.
 */
public final class CodecException extends ChicoryException {

	CodecException(String cause) {
		super(cause);
	}

	/** Wraps what the application's codec threw, without the messages. */
	CodecException(Throwable thrown) {
		super("the PayloadCodec threw " + thrown.getClass().getName(), Redacted.copyOf(thrown));
	}

	static CodecException damaged() {
		return new CodecException("it is damaged or has been altered");
	}

	/** Returns the text that an operator sees in place of the data. */
	String placeholder() {
		return "(Cannot be decoded: " + getMessage() + ".)";
	}

}
