package io.chicory.internal.codec;

import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

import io.chicory.PayloadCodec;
import io.chicory.internal.message.EncodedData;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.support.Utf8;

/**
 * Calls the {@link PayloadCodec} for text, and writes its bytes as Base64, which JSON and
 * the scripts pass on unchanged. Whatever goes wrong becomes a {@link CodecException}. A
 * codec may block, so this class also has the threads for callers that must not.
 */
final class TextCodec {

	private static final int THREADS = 16;

	private final ThrottledLog log = new ThrottledLog(PayloadCodec.class);

	private final PayloadCodec codec;

	private final boolean encodes;

	private final @Nullable Executor threads;

	/**
	 * Wraps a codec.
	 * @param codec the codec, or {@code null} if the application has none
	 * @param decodeOnly whether to store new data as it is
	 */
	TextCodec(@Nullable PayloadCodec codec, boolean decodeOnly) {
		this.codec = (codec != null) ? codec : new AesGcmCodec(List.of());
		this.encodes = codec != null && !decodeOnly;
		this.threads = (codec != null) ? Threads.pool("chicory-codec", THREADS, new LinkedBlockingQueue<>()) : null;
	}

	/** Tells whether new data is to be encoded. */
	boolean encodes() {
		return this.encodes;
	}

	/** Tells whether there is a codec, without which all decoding fails at once. */
	boolean decodes() {
		return this.threads != null;
	}

	String encode(String text) {
		try {
			return Base64.getUrlEncoder()
				.withoutPadding()
				.encodeToString(call(() -> this.codec.encode(Utf8.bytes(text))));
		}
		catch (CodecException ex) {
			this.log.warn("Task data cannot be stored, because " + ex.getMessage());
			throw ex;
		}
	}

	String decode(String encoded) {
		try {
			byte[] bytes = Base64.getUrlDecoder().decode(encoded);
			return RawJson.decodeUtf8(call(() -> this.codec.decode(bytes)));
		}
		catch (IllegalArgumentException ex) {
			throw CodecException.damaged();
		}
	}

	/** Encodes a whole value, and marks it as encoded. */
	String encodeValue(String value) {
		return EncodedData.VALUE_PREFIX + encode(value);
	}

	/** Decodes a value if it is marked as encoded. */
	String decodeValue(String stored) {
		return EncodedData.isValue(stored) ? decode(stored.substring(EncodedData.VALUE_PREFIX.length())) : stored;
	}

	private static byte[] call(Callable<byte[]> method) {
		try {
			return Objects.requireNonNull(method.call());
		}
		catch (CodecException ex) {
			throw ex;
		}
		catch (Exception | LinkageError ex) {
			if (ex instanceof InterruptedException) {
				Thread.currentThread().interrupt();
			}
			throw new CodecException(ex);
		}
	}

	/** Converts a store's reply, off the store's I/O thread if there is a codec. */
	<T, R> CompletableFuture<R> afterRead(CompletableFuture<T> reply, Function<T, R> decode) {
		return (this.threads != null) ? reply.thenApplyAsync(decode, this.threads) : reply.thenApply(decode);
	}

	/**
	 * Encodes data on the calling thread if new data is to be encoded, and writes it. To
	 * the caller, a codec that fails is a store that cannot be reached.
	 */
	<T, R> CompletableFuture<R> write(T data, UnaryOperator<T> encode, Function<T, CompletableFuture<R>> write) {
		try {
			return write.apply(this.encodes ? encode.apply(data) : data);
		}
		catch (CodecException ex) {
			return CompletableFuture.failedFuture(new StoreException(StoreException.Reason.UNREACHABLE,
					"The data cannot be encoded: " + ex.getMessage(), ex));
		}
	}

	/** Does as {@link #write} does, for a caller whose thread must not block. */
	<T, R> CompletableFuture<R> writeAsync(T data, UnaryOperator<T> encode, Function<T, CompletableFuture<R>> write) {
		return (this.encodes && this.threads != null)
				? Futures.done().thenComposeAsync((none) -> write(data, encode, write), this.threads)
				: write.apply(data);
	}

}
