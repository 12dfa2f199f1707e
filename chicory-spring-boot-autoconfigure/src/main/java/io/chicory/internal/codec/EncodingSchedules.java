package io.chicory.internal.codec;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.RawJson;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.support.Utf8;

/**
 * Encodes the message in each schedule that is written, and decodes it in each that is
 * read, so that two definitions are compared as plain text. Every write, and so every
 * firing, encodes the message anew.
 * <p>
 * A message that cannot be decoded stays in its schedule as it is. The schedule can still
 * be listed, paused and fired, and its runs wait for a worker that can decode them.
 */
final class EncodingSchedules implements ScheduleStore {

	private static final String MESSAGE = "message";

	private final ScheduleStore store;

	private final TextCodec codec;

	private final MessageEncoder messages;

	EncodingSchedules(ScheduleStore store, TextCodec codec) {
		this.store = store;
		this.codec = codec;
		this.messages = new MessageEncoder(codec);
	}

	@Override
	public CompletableFuture<SchedulePage> find(String queue, String id) {
		return this.codec.afterRead(this.store.find(queue, id), this::decode);
	}

	@Override
	public CompletableFuture<SchedulePage> list(String queue, String after, int pageSize) {
		return this.codec.afterRead(this.store.list(queue, after, pageSize), this::decode);
	}

	@Override
	public CompletableFuture<SchedulePage> declaredBy(String queue, String owner) {
		return this.codec.afterRead(this.store.declaredBy(queue, owner), this::decode);
	}

	@Override
	public CompletableFuture<DueSchedules> due(String queue, String owner, int pageSize) {
		return this.codec.afterRead(this.store.due(queue, owner, pageSize),
				(due) -> new DueSchedules(decode(due.page()), due.nextDue()));
	}

	private SchedulePage decode(SchedulePage page) {
		return new SchedulePage(page.now(),
				page.entries()
					.stream()
					.map((entry) -> new ScheduleEntry(entry.id(), entry.owner(), entry.version(),
							convertMessage(entry.data(), this.messages::decodeIfPossible)))
					.toList());
	}

	@Override
	public CompletableFuture<Boolean> compareAndSet(String queue, @Nullable ScheduleEntry expected,
			@Nullable ScheduleWrite replacement, List<NewTask> tasks) {
		return this.codec.write(new Change(replacement, tasks), this::encode,
				(change) -> this.store.compareAndSet(queue, expected, change.schedule(), change.runs()));
	}

	private Change encode(Change change) {
		ScheduleWrite schedule = change.schedule();
		return new Change(
				(schedule != null) ? new ScheduleWrite(schedule.id(), schedule.owner(), schedule.due(),
						convertMessage(schedule.data(), this::encodeIfItHasData)) : null,
				this.messages.encodeAll(change.runs()));
	}

	// Most declared schedules have no data. Left plain, such a schedule is recognized by
	// every instance that declares it, whatever keys the instance has.
	private byte[] encodeIfItHasData(byte[] message) {
		LenientMessageReader call = LenientMessageReader.of(message);
		return ("[]".equals(call.arguments()) && call.headers().isEmpty()) ? message : this.messages.encode(message);
	}

	/** Converts a schedule's message, and leaves a damaged schedule unchanged. */
	private static byte[] convertMessage(byte[] schedule, UnaryOperator<byte[]> converter) {
		try {
			Map<String, String> fields = RawJson.fields(RawJson.decodeUtf8(schedule), "it");
			byte[] message = Utf8.bytes(RawJson.string(fields.getOrDefault(MESSAGE, ""), "its message"));
			byte[] converted = converter.apply(message);
			fields.put(MESSAGE, RawJson.quote(Utf8.text(converted)));
			return Arrays.equals(converted, message) ? schedule : Utf8.bytes(RawJson.object(fields));
		}
		catch (IllegalArgumentException ex) {
			return schedule;
		}
	}

	@Override
	public CompletableFuture<Boolean> isRunStopping(String queue, String taskId) {
		return this.store.isRunStopping(queue, taskId);
	}

	@Override
	public void announceChange(String queue) {
		this.store.announceChange(queue);
	}

	@Override
	public Watch watch(Consumer<String> listener) {
		return this.store.watch(listener);
	}

	/** Holds what one compare-and-set writes. */
	private record Change(@Nullable ScheduleWrite schedule, List<NewTask> runs) {
	}

}
