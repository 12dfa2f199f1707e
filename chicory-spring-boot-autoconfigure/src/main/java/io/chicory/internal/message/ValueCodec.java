package io.chicory.internal.message;

import java.io.ByteArrayOutputStream;
import java.lang.reflect.Type;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.exc.StreamConstraintsException;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.ObjectReader;
import tools.jackson.databind.ObjectWriter;
import tools.jackson.databind.exc.InvalidDefinitionException;
import tools.jackson.databind.exc.InvalidTypeIdException;
import tools.jackson.databind.exc.MismatchedInputException;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.util.function.SingletonSupplier;

import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * Converts task arguments, results and other users' values to and from JSON, by their
 * declared types, and enforces {@code chicory.max-payload-size}. Its error messages never
 * quote a value.
 */
public final class ValueCodec {

	private final Supplier<JsonMapper> mapper;

	private final int maxBytes;

	private final Map<Type, ObjectReader> readers = new ConcurrentHashMap<>();

	private final Map<Type, ObjectWriter> writers = new ConcurrentHashMap<>();

	/**
	 * Creates a codec.
	 * @param applicationMapper supplies the application's mapper, which is first needed
	 * when a value is converted
	 * @param maxBytes the maximum size of one value's JSON
	 */
	public ValueCodec(Supplier<JsonMapper> applicationMapper, int maxBytes) {
		this.mapper = SingletonSupplier.of(() -> LosslessMapper.copyOf(applicationMapper.get()));
		this.maxBytes = maxBytes;
	}

	public int maxBytes() {
		return this.maxBytes;
	}

	/**
	 * Writes a value as JSON.
	 * @param type the declared type, or {@code Object} to use the value's runtime class
	 * @throws ValueException as soon as the value proves too large, too deep or not
	 * serializable
	 */
	public String write(@Nullable Object value, Type type) {
		if (value == null) {
			return "null";
		}
		BoundedOutput output = new BoundedOutput(this.maxBytes);
		try {
			writer(type).writeValue(output, value);
		}
		catch (RuntimeException | StackOverflowError ex) {
			throw output.overflowed ? tooLarge() : new ValueException("cannot be written as JSON" + explain(ex));
		}
		String json = output.toString(StandardCharsets.UTF_8);
		checkEmbeddable(json);
		return json;
	}

	/**
	 * Reads a value.
	 * @throws ValueException if the JSON does not fit the type
	 */
	public @Nullable Object read(String json, Type type) {
		ObjectReader reader = this.readers.computeIfAbsent(type,
				(key) -> this.mapper.get().readerFor(this.mapper.get().constructType(key)));
		JavaType target = reader.getValueType();
		if (target.hasRawClass(void.class) || target.hasRawClass(Void.class)) {
			return null;
		}
		if (target.isPrimitive() && (json.equals("null") || json.equals("\"\""))) {
			throw new ValueException("is null or empty, but must be a " + target.toCanonical());
		}
		try {
			return reader.readValue(json);
		}
		catch (RuntimeException | LinkageError ex) {
			throw new ValueException("cannot be read as " + target.toCanonical() + explain(ex));
		}
	}

	/**
	 * Writes a value so that equal values have the same text. The value must already have
	 * passed {@link #write}, since no checks are made here.
	 */
	public String writeCanonical(@Nullable Object value, Type type) {
		return (value != null) ? CanonicalJson.write(writer(type), value) : "null";
	}

	private ObjectWriter writer(Type type) {
		return this.writers.computeIfAbsent(type,
				(key) -> this.mapper.get().writerFor(this.mapper.get().constructType(key)));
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
			throw tooLarge();
		}
	}

	private ValueException tooLarge() {
		return new ValueException("is larger than chicory.max-payload-size, " + this.maxBytes
				+ " bytes. Store the data elsewhere, and pass its key");
	}

	// JSON that a worker or a handle could not parse must not be stored: a value that
	// nests too deep, an overlong number, or a custom serializer's invalid raw text.
	private static void checkEmbeddable(String json) {
		try {
			RawJson.checkValue(json);
		}
		catch (IllegalArgumentException ex) {
			throw new ValueException("cannot be stored: " + ex.getMessage());
		}
	}

	// Jackson's messages quote the value, which may be secret, so they are not passed on.
	// The exception is a message about a type's definition.
	private static String explain(Throwable failure) {
		Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
		if (root instanceof StreamConstraintsException || root instanceof StackOverflowError) {
			return ": it refers to itself, or nests more than " + RawJson.MAX_DEPTH + " levels deep";
		}
		if (!(failure instanceof JacksonException jackson)) {
			return " (" + root.getClass().getName() + ")";
		}
		if (jackson instanceof InvalidDefinitionException) {
			return path(jackson) + ": " + jackson.getOriginalMessage();
		}
		if (jackson instanceof InvalidTypeIdException) {
			return path(jackson) + ": it does not name a declared subtype";
		}
		if (jackson instanceof MismatchedInputException mismatch && mismatch.getTargetType() != null) {
			return jackson.getPath().isEmpty() ? ""
					: path(jackson) + ": a " + mismatch.getTargetType().getSimpleName() + " is expected";
		}
		return path(jackson) + " (" + root.getClass().getName() + ")";
	}

	private static String path(JacksonException failure) {
		StringBuilder path = new StringBuilder();
		for (JacksonException.Reference step : failure.getPath().stream().limit(10).toList()) {
			// A map's keys are the user's data, so they are hidden too.
			path.append((step.from() instanceof Map) ? "[*]"
					: (step.getPropertyName() != null) ? "." + step.getPropertyName() : "[" + step.getIndex() + "]");
		}
		return path.isEmpty() ? "" : " at " + Names.quote(path.toString());
	}

	/**
	 * Collects bytes up to a maximum and then throws, so that a huge or endless value is
	 * never serialized in full.
	 */
	private static final class BoundedOutput extends ByteArrayOutputStream {

		private final int maxBytes;

		private boolean overflowed;

		BoundedOutput(int maxBytes) {
			this.maxBytes = maxBytes;
		}

		@Override
		public synchronized void write(byte[] bytes, int offset, int length) {
			if (length > this.maxBytes - size()) {
				this.overflowed = true;
				throw new IllegalStateException("Too large");
			}
			super.write(bytes, offset, length);
		}

	}

}
