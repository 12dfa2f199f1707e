package io.chicory.internal.worker.execution;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;
import io.chicory.internal.codec.CodecException;
import io.chicory.internal.message.LenientMessageReader;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.UnreadableMessageException;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.PermitRequest;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.support.Utf8;
import io.chicory.internal.task.TaskHandler;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.Tracing;

/**
 * Decodes a fetched task, and decides whether this worker can run it now. A task that
 * cannot run is dead-lettered if it is invalid, postponed if it is not yet due or is
 * unknown to this worker, and throttled if it needs a permit from a limit.
 */
public final class DeliveryValidator {

	private static final Duration MIN_POSTPONEMENT = Duration.ofSeconds(1);

	private static final Duration MAX_POSTPONEMENT = Duration.ofSeconds(30);

	private final ThrottledLog unknownTaskLog = new ThrottledLog(DeliveryValidator.class);

	private final TaskRegistry registry;

	private final int maxDeliveries;

	private final Duration unknownTaskTimeout;

	private final CompletionFactory completions;

	private final long maxMessageBytes;

	private final boolean intercepted;

	private final Tracing tracing;

	public DeliveryValidator(TaskRegistry registry, CompletionFactory completions, WorkerHooks hooks,
			int maxPayloadBytes, int maxDeliveries, Duration unknownTaskTimeout) {
		this.intercepted = !hooks.interceptors().isEmpty();
		this.tracing = hooks.telemetry().tracing();
		this.registry = registry;
		this.maxDeliveries = maxDeliveries;
		this.unknownTaskTimeout = unknownTaskTimeout;
		this.completions = completions;
		this.maxMessageBytes = (long) maxPayloadBytes + MessageCodec.ENVELOPE_BYTES;
	}

	ValidationResult validate(LeasedTask task) {
		Delivery delivery = task.delivery();
		if (delivery.data().length > this.maxMessageBytes) {
			return reject(task, unreadable(fallbackId(delivery), ""), new TaskValidationException(
					"The entry has " + delivery.data().length + " bytes, more than chicory.max-payload-size allows."));
		}
		try {
			return validate(task, MessageCodec.decode(delivery.data()));
		}
		catch (UnreadableMessageException ex) {
			TaskDescriptor entry = unreadable(Objects.requireNonNullElseGet(ex.taskId(), () -> fallbackId(delivery)),
					ex.taskName());
			return reject(task, entry, new TaskValidationException(String.valueOf(ex.getMessage())));
		}
	}

	/** Leaves a task for a worker that can decode its message or its journal. */
	Completion declineUndecodable(LeasedTask task, CodecException cause) {
		return postponeUnknown(task, describe(task), "can decode it (" + cause.getMessage() + ")").completion();
	}

	/** Describes a task by the fields that can be read even in an encoded message. */
	static TaskDescriptor describe(LeasedTask task) {
		LenientMessageReader message = LenientMessageReader.of(task.delivery().data());
		return new TaskDescriptor(Objects.requireNonNullElseGet(message.id(), () -> fallbackId(task.delivery())),
				Objects.requireNonNullElse(message.name(), ""), message.retries(), message.parentId());
	}

	/** Returns how long a task waits for a worker that can run it. */
	Duration unknownTaskTimeout() {
		return this.unknownTaskTimeout;
	}

	private TaskDescriptor unreadable(String id, String name) {
		this.tracing.fillMdc(id, name, Map.of());
		return new TaskDescriptor(id, name);
	}

	private ValidationResult validate(LeasedTask task, Message message) {
		Delivery delivery = task.delivery();
		TaskDescriptor descriptor = TaskDescriptor.of(message);
		TaskHandler handler = this.registry.handler(message.name());
		this.tracing.fillMdc(message.id(), (handler != null) ? handler.definition().name() : message.name(),
				message.headers());
		if (delivery.started()) {
			return new Declined(failStarted(task, descriptor));
		}
		if (delivery.deliveryCount() > this.maxDeliveries) {
			return reject(task, descriptor,
					new ChicoryException(
							"Its worker crashed or lost its lease on each of " + (delivery.deliveryCount() - 1)
									+ " deliveries, the most that chicory.worker.max-deliveries allows."));
		}
		if (message.eta() != null && message.eta().isAfter(delivery.deliveredAt())) {
			return postpone(task, descriptor,
					Durations.min(Duration.between(delivery.deliveredAt(), message.eta()), Durations.MAX_DURATION),
					null);
		}
		if (message.version() > Message.VERSION) {
			return postponeUnknown(task, descriptor, "reads format " + message.version());
		}
		if (handler == null) {
			return postponeUnknown(task, descriptor, "knows its name");
		}
		try {
			List<@Nullable Object> arguments = handler.definition().readArguments(message.args(), message.kwargs());
			PermitRequest permitRequest = this.registry.limits()
				.permitRequest(handler.definition().info(), task.queue(), message);
			// A producer that does not know the task does not know its limit either, and
			// has enqueued the task without a permit request.
			if (permitRequest != null && delivery.lacksPermitFor(permitRequest)) {
				return new Declined(Completion.of(new Settlement.Throttle(delivery, descriptor.id(), permitRequest)));
			}
			// A workflow's journal needs its task to be in the queue's index. An entry
			// that another program wrote joins the index when it is postponed.
			if (delivery.indexKey().length == 0
					&& (this.intercepted || handler.definition().signature().takesContext())) {
				return postpone(task, descriptor, Duration.ZERO, null);
			}
			return new Accepted(message, handler, arguments, (permitRequest != null) ? permitRequest.limit() : null);
		}
		catch (RuntimeException | StackOverflowError ex) {
			// The exception's message may quote an argument, so it is not logged.
			return new Declined(
					this.completions.reject(task, descriptor, ex, "Its call is not valid; the dead letter says why."));
		}
	}

	/** Fails an at-most-once task that has been recovered after it started. */
	Completion failStarted(LeasedTask task, TaskDescriptor descriptor) {
		return this.completions.failAtMostOnce(task, descriptor, "Its worker died or lost its lease");
	}

	// In a rolling deploy, a worker that can run the task may be about to start.
	private Declined postponeUnknown(LeasedTask task, TaskDescriptor descriptor, String requirement) {
		Delivery delivery = task.delivery();
		Instant since = Objects.requireNonNullElse(delivery.unknownSince(), delivery.deliveredAt());
		Duration waited = Duration.between(since, delivery.deliveredAt());
		Duration left = this.unknownTaskTimeout.minus(waited);
		if (left.isNegative() || left.isZero()) {
			return reject(task, descriptor,
					new ChicoryException(
							"No worker that " + requirement + " took it within chicory.worker.unknown-task-timeout, "
									+ Durations.describe(this.unknownTaskTimeout) + "."));
		}
		this.unknownTaskLog
			.warn(descriptor + " is put back in queue '" + task.queue() + "' for a worker that " + requirement);
		Duration delay = Durations.min(Durations.max(waited.dividedBy(4), MIN_POSTPONEMENT), MAX_POSTPONEMENT);
		return postpone(task, descriptor, Durations.min(delay, left), since);
	}

	private static Declined postpone(LeasedTask task, TaskDescriptor descriptor, Duration delay,
			@Nullable Instant unknownSince) {
		return new Declined(
				Completion.of(new Settlement.Postpone(task.delivery(), descriptor.id(), delay, unknownSince)));
	}

	private Declined reject(LeasedTask task, TaskDescriptor descriptor, ChicoryException cause) {
		return new Declined(this.completions.reject(task, descriptor, cause, cause.getMessage()));
	}

	private static String fallbackId(Delivery delivery) {
		String key = Utf8.text(delivery.indexKey());
		return Names.isIdentifier(key) ? key : TaskIds.next();
	}

	/** Says whether a delivery is to run, or to be settled without running. */
	sealed interface ValidationResult {

	}

	/** Holds a decoded call that is ready to run, and the limit that it runs under. */
	record Accepted(Message message, TaskHandler handler, List<@Nullable Object> arguments,
			@Nullable Limit limit) implements ValidationResult {
	}

	/** Holds the completion for a delivery that does not run. */
	record Declined(Completion completion) implements ValidationResult {
	}

}
