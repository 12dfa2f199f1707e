package io.chicory.internal.codec;

import java.util.List;
import java.util.concurrent.CompletableFuture;

import io.chicory.internal.store.Lease;
import io.chicory.internal.store.UpdateStore;

/**
 * Encodes the progress and output that a task publishes, and decodes them for its
 * followers. Progress that cannot be decoded keeps its fraction. Output that cannot be
 * decoded stays encoded, and fails when a listener asks for its value.
 */
final class EncodingUpdates implements UpdateStore {

	private final UpdateStore store;

	private final TextCodec codec;

	private final DisplayTextEncoder progress;

	EncodingUpdates(UpdateStore store, TextCodec codec) {
		this.store = store;
		this.codec = codec;
		this.progress = new DisplayTextEncoder(codec, "fraction", "message");
	}

	// The caller may be an I/O thread or a timer. It has one batch in flight at a time,
	// so the change of threads cannot reorder updates.
	@Override
	public CompletableFuture<Void> append(Lease lease, String batchId, List<Update> updates) {
		return this.codec.writeAsync(updates, (plain) -> plain.stream().map(this::encode).toList(),
				(encoded) -> this.store.append(lease, batchId, encoded));
	}

	private Update encode(Update update) {
		return new Update(update.progress(),
				update.progress() ? this.progress.encode(update.json()) : this.codec.encodeValue(update.json()));
	}

	@Override
	public CompletableFuture<UpdatePage> read(String queue, String taskId, long after, int pageSize) {
		return this.codec.afterRead(this.store.read(queue, taskId, after, pageSize),
				(page) -> new UpdatePage(page.live(), (page.progress() != null) ? decode(page.progress()) : null,
						page.updates().stream().map(this::decode).toList(), page.more()));
	}

	private NumberedUpdate decode(NumberedUpdate stored) {
		Update update = stored.update();
		try {
			return new NumberedUpdate(stored.number(), new Update(update.progress(), update.progress()
					? this.progress.decodeForDisplay(update.json()) : this.codec.decodeValue(update.json())));
		}
		catch (CodecException ex) {
			return stored;
		}
	}

	@Override
	public Runnable watch(String queue, String taskId, Runnable listener) {
		return this.store.watch(queue, taskId, listener);
	}

}
