package io.chicory.internal.codec;

import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.admin.DeadLetter;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.store.ApplicationDirectory;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.CallingTask;
import io.chicory.internal.store.DeadLetterStore;
import io.chicory.internal.store.EnqueueResult;
import io.chicory.internal.store.ExpiryStore;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.MessageRewrite;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.store.QueueDepth;
import io.chicory.internal.store.ScheduleStore;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;

/**
 * Decorates a {@link Broker} and its stores, so that task data is encoded on the way in
 * and decoded on the way out. A read never fails for data that cannot be decoded, unless
 * it is a task's read of its own journal.
 * <p>
 * Deliveries, settlements and a status without details pass through unchanged, and
 * {@link PayloadEncoding} converts them. Unlike those of other brokers, a method that
 * writes task data may block, since it runs the codec on the calling thread.
 */
final class EncodingBroker implements Broker {

	private final Broker broker;

	private final TextCodec codec;

	private final MessageEncoder messages;

	private final ResultEncoder results;

	private final EncodingDeadLetters deadLetters;

	private final ScheduleStore schedules;

	private final JournalStore journals;

	private final UpdateStore updates;

	private final EncodingInspector inspector;

	EncodingBroker(Broker broker, TextCodec codec) {
		this.broker = broker;
		this.codec = codec;
		this.messages = new MessageEncoder(codec);
		this.results = new ResultEncoder(codec);
		this.deadLetters = new EncodingDeadLetters(broker.deadLetters(), codec);
		this.schedules = codec.decodes() ? new EncodingSchedules(broker.schedules(), codec) : broker.schedules();
		this.journals = new EncodingJournals(broker.journals(), codec);
		this.updates = new EncodingUpdates(broker.updates(), codec);
		this.inspector = new EncodingInspector(broker.inspector(), codec);
	}

	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks) {
		return enqueue(queue, tasks, null);
	}

	// A client sends its later batches from the I/O thread, but has encoded them before.
	// So the codec runs here only for an outbox row that was written without it.
	@Override
	public CompletableFuture<List<EnqueueResult>> enqueue(String queue, List<NewTask> tasks,
			@Nullable CallingTask caller) {
		return !this.codec.encodes() ? this.broker.enqueue(queue, tasks, caller) : this.codec.write(tasks,
				this.messages::encodeAll, (encoded) -> this.broker.enqueue(queue, encoded, caller));
	}

	@Override
	public CompletableFuture<TaskStatus> find(String id, @Nullable String queue, boolean withDetails) {
		CompletableFuture<TaskStatus> found = this.broker.find(id, queue, withDetails);
		return withDetails ? this.codec.afterRead(found, this::decode) : found;
	}

	private TaskStatus decode(TaskStatus status) {
		if (status instanceof TaskStatus.Live live && live.snapshot() != null) {
			return new TaskStatus.Live(live.state(), live.queue(), this.inspector.decode(live.snapshot()));
		}
		if (status instanceof TaskStatus.DeadLettered dead && dead.deadLetter() != null) {
			DeadLetter decoded = this.deadLetters.decode(dead.deadLetter());
			return new TaskStatus.DeadLettered(
					new StoredError(decoded.errorType(), decoded.errorMessage(), "").summary(), decoded.trace(),
					decoded);
		}
		if (status instanceof TaskStatus.Ended ended && ResultEncoder.isEncoded(ended.result())) {
			return new TaskStatus.Ended(this.results.decodeForDisplay(ended.result()));
		}
		return status;
	}

	// The caller expects the message that it read, which was decoded. The broker must
	// be given that message as it is stored.
	@Override
	public CompletableFuture<Optional<Instant>> reschedule(String id, String queue, Instant dueAt,
			@Nullable MessageRewrite rewrite) {
		if (rewrite == null || !this.codec.decodes()) {
			return this.broker.reschedule(id, queue, dueAt, rewrite);
		}
		return this.codec.afterRead(this.broker.find(id, queue, true), (status) -> asStored(rewrite, status))
			.thenCompose((stored) -> this.broker.reschedule(id, queue, dueAt, stored));
	}

	private MessageRewrite asStored(MessageRewrite rewrite, TaskStatus status) {
		byte[] stored = (status instanceof TaskStatus.Live live) ? Objects.requireNonNull(live.snapshot()).data()
				: rewrite.expected();
		boolean wasDecoded = !Arrays.equals(stored, rewrite.expected())
				&& Arrays.equals(this.messages.decodeIfPossible(stored), rewrite.expected());
		return wasDecoded ? new MessageRewrite(stored, this.messages.encode(rewrite.replacement())) : rewrite;
	}

	@Override
	public DeadLetterStore deadLetters() {
		return this.deadLetters;
	}

	@Override
	public ScheduleStore schedules() {
		return this.schedules;
	}

	@Override
	public JournalStore journals() {
		return this.journals;
	}

	@Override
	public UpdateStore updates() {
		return this.updates;
	}

	@Override
	public BrokerInspector inspector() {
		return this.inspector;
	}

	@Override
	public CompletableFuture<Void> expireOutboxTokens(String queue, List<String> tokens) {
		return this.broker.expireOutboxTokens(queue, tokens);
	}

	@Override
	public CompletableFuture<Set<String>> queuesWithTask(String id) {
		return this.broker.queuesWithTask(id);
	}

	@Override
	public CompletableFuture<Set<String>> queuesWithUpdates(String id) {
		return this.broker.queuesWithUpdates(id);
	}

	@Override
	public CompletableFuture<Boolean> cancel(String id, @Nullable String queue, byte[] result) {
		return this.broker.cancel(id, queue, result);
	}

	@Override
	public QueueConsumer openConsumer(String queue, String worker, List<Limit> limits,
			QueueConsumer.QueueListener listener) {
		return this.broker.openConsumer(queue, worker, limits, listener);
	}

	@Override
	public CompletableFuture<Set<String>> queues() {
		return this.broker.queues();
	}

	@Override
	public CompletableFuture<QueueDepth> depth(String queue) {
		return this.broker.depth(queue);
	}

	@Override
	public ExpiryStore expiries() {
		return this.broker.expiries();
	}

	@Override
	public ApplicationDirectory applications() {
		return this.broker.applications();
	}

	@Override
	public Optional<String> unsafeEvictionPolicy() {
		return this.broker.unsafeEvictionPolicy();
	}

	@Override
	public boolean isManual() {
		return this.broker.isManual();
	}

}
