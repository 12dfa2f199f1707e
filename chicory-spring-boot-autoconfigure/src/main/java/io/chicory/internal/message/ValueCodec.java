package io.chicory.internal.message;

import java.lang.reflect.Type;
import java.util.List;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.util.function.SingletonSupplier;

import io.chicory.internal.support.Utf8;

/**
 * Converts task arguments, results and other users' values to and from JSON, by their
 * declared types. It refuses a value that would not arrive as it was sent, or that
 * exceeds {@code chicory.max-payload-size}. Its error messages never quote a value.
 */
public final class ValueCodec {

	private final Supplier<ValueEncoder> encoder;

	private final int maxBytes;

	/**
	 * Creates a codec.
	 * @param applicationMapper supplies the application's mapper, which is first needed
	 * when a value is converted
	 * @param maxBytes the maximum size of one value's JSON
	 */
	public ValueCodec(Supplier<JsonMapper> applicationMapper, int maxBytes) {
		this.encoder = SingletonSupplier.of(() -> new ValueEncoder(applicationMapper.get(), maxBytes));
		this.maxBytes = maxBytes;
	}

	public int maxBytes() {
		return this.maxBytes;
	}

	/**
	 * Writes a value that will be read as its declared type, such as an argument, and
	 * reads it back.
	 * @throws ValueException if the value is too large or too deep, cannot be written or
	 * read, or would change
	 */
	public EncodedValue encode(@Nullable Object value, Type type) {
		return this.encoder.get().encodeAs(value, type);
	}

	/**
	 * Writes a value whose reader chooses the type, such as a result or a signal. The
	 * value is checked as its declared type if it can be read as that, and otherwise as
	 * its own class.
	 * @param type the declared type, or {@code Object} if there is none
	 * @throws ValueException if the value is too large or too deep, cannot be written, or
	 * would change
	 */
	public String write(@Nullable Object value, Type type) {
		return (value != null) ? this.encoder.get().encodeForAnyReader(value, type).json() : "null";
	}

	/**
	 * Writes an argument of a task whose parameter types are not known here.
	 * @throws ValueException as {@link #write} does
	 */
	public EncodedValue encodeUntyped(@Nullable Object value) {
		return this.encoder.get().encodeUntypedArgument(value);
	}

	/**
	 * Reads a value.
	 * @throws ValueException if the JSON does not fit the type
	 */
	public @Nullable Object read(String json, Type type) {
		if (EncodedData.isValue(json)) {
			throw new ValueException(EncodedData.NOT_DECODED);
		}
		return this.encoder.get().reader().read(json, type);
	}

	/**
	 * Writes a value so that equal values have the same text. The value must already have
	 * been accepted, since nothing is refused here.
	 */
	public String writeCanonical(@Nullable Object value, Type type) {
		return (value != null) ? this.encoder.get().writeCanonical(value, type) : "null";
	}

	/**
	 * Describes a value by all its fields, for the unique key of a value whose JSON is
	 * {@linkplain EncodedValue#partial() partial}.
	 */
	public String fingerprint(@Nullable Object value) {
		return this.encoder.get().fingerprint(value);
	}

	/**
	 * Checks the combined size of the values in one message.
	 * @throws ValueException if together they exceed the maximum size
	 */
	public void checkTotalSize(List<String> values) {
		long chars = 0;
		for (String json : values) {
			chars += json.length();
		}
		// A char takes at most three bytes in UTF-8, so most calls need no exact count.
		if (chars * 3 > this.maxBytes
				&& values.stream().mapToLong((json) -> Utf8.bytes(json).length).sum() > this.maxBytes) {
			throw ValueException.tooLarge(this.maxBytes);
		}
	}

}
