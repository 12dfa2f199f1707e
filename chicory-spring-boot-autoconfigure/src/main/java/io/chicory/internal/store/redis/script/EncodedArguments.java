package io.chicory.internal.store.redis.script;

import java.util.List;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.protocol.CommandArgs;
import io.netty.buffer.ByteBuf;

/**
 * Holds a command's arguments already encoded in Redis's wire protocol. Lettuce would
 * make an object of each argument and write it in several checked steps, on the one I/O
 * thread that all requests share.
 */
final class EncodedArguments extends CommandArgs<byte[], byte[]> {

	// An argument's frame is a '$', up to ten digits for its length, and two line ends.
	private static final int MAX_FRAME_BYTES = 15;

	private final int count;

	private final byte[] encoded;

	private int length;

	EncodedArguments(List<byte[]> values) {
		super(ByteArrayCodec.INSTANCE);
		int capacity = 0;
		for (byte[] value : values) {
			capacity += value.length + MAX_FRAME_BYTES;
		}
		this.count = values.size();
		this.encoded = new byte[capacity];
		for (byte[] value : values) {
			put('$');
			putDigits(value.length);
			endLine();
			System.arraycopy(value, 0, this.encoded, this.length, value.length);
			this.length += value.length;
			endLine();
		}
	}

	private void putDigits(int number) {
		if (number >= 10) {
			putDigits(number / 10);
		}
		put('0' + number % 10);
	}

	private void endLine() {
		put('\r');
		put('\n');
	}

	private void put(int character) {
		this.encoded[this.length++] = (byte) character;
	}

	@Override
	public int count() {
		return this.count;
	}

	@Override
	public void encode(ByteBuf buffer) {
		buffer.writeBytes(this.encoded, 0, this.length);
	}

}
