package io.chicory.internal.worker;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.UnreadableMessageException;
import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.Ticket;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.task.TaskHandler;
import io.chicory.internal.task.TaskRegistry;
import io.chicory.internal.telemetry.Tracing;
import io.chicory.internal.worker.Reports.Subject;

/**
 * Decides whether a delivery can run here and now, and if not, what becomes of it.
 */
final class Triage {

	private static final Duration SHORTEST_POSTPONEMENT = Duration.ofSeconds(1);

	private static final Duration LONGEST_POSTPONEMENT = Duration.ofSeconds(30);

	private final ThrottledLog unknownLog = new ThrottledLog(Triage.class);

	private final TaskRegistry registry;

	private final WorkerSettings settings;

	private final Reports reports;

	private final long largestMessage;

	private final boolean intercepted;

	private final Tracing tracing;

	Triage(TaskRegistry registry, WorkerSettings settings, Reports reports, int maxPayloadBytes, WorkerHooks hooks) {
		this.intercepted = !hooks.interceptors().isEmpty();
		this.tracing = hooks.telemetry().tracing();
		this.registry = registry;
		this.settings = settings;
		this.reports = reports;
		this.largestMessage = (long) maxPayloadBytes + MessageCodec.ENVELOPE_BYTES;
	}

	Decision examine(Job job) {
		Delivery delivery = job.delivery();
		if (delivery.data().length > this.largestMessage) {
			return reject(job, unreadable(fallbackId(delivery), ""), new TaskValidationException(
					"The entry has " + delivery.data().length + " bytes, more than chicory.max-payload-size allows."));
		}
		try {
			return examine(job, MessageCodec.decode(delivery.data()));
		}
		catch (UnreadableMessageException ex) {
			Subject entry = unreadable(Objects.requireNonNullElseGet(ex.taskId(), () -> fallbackId(delivery)),
					ex.taskName());
			return reject(job, entry, new TaskValidationException(String.valueOf(ex.getMessage())));
		}
	}

	private Subject unreadable(String id, String name) {
		this.tracing.fillMdc(id, name, Map.of());
		return new Subject(id, name);
	}

	private Decision examine(Job job, Message message) {
		Delivery delivery = job.delivery();
		Subject task = Subject.of(message);
		TaskHandler handler = this.registry.handler(message.name());
		this.tracing.fillMdc(message.id(), (handler != null) ? handler.definition().name() : message.name(),
				message.headers());
		if (delivery.started()) {
			return new Settle(this.reports.cutShort(job, task, "Its worker died or lost its lease"));
		}
		if (delivery.count() > this.settings.maxDeliveries()) {
			return reject(job, task, new ChicoryException("Its worker crashed or lost its lease on each of "
					+ (delivery.count() - 1) + " deliveries, the most that chicory.worker.max-deliveries allows."));
		}
		if (message.eta() != null && message.eta().isAfter(delivery.deliveredAt())) {
			return postpone(job, task,
					Durations.min(Duration.between(delivery.deliveredAt(), message.eta()), Durations.LONGEST), null);
		}
		if (message.version() > Message.VERSION) {
			return unknown(job, task, "reads format " + message.version());
		}
		if (handler == null) {
			return unknown(job, task, "knows its name");
		}
		try {
			List<@Nullable Object> arguments = handler.definition().readArguments(message.args(), message.kwargs());
			Ticket ticket = this.registry.limits().ticket(handler.definition().info(), job.queue(), message);
			// A producer that does not know the task cannot have put it in its limit's
			// line.
			if (ticket != null && !delivery.admitted()) {
				return new Settle(Report.of(new Settlement.Throttle(delivery, task.id(), ticket)));
			}
			// A context's journal needs the task in the queue's index, which another
			// program's entry joins by being put back.
			if (delivery.key().length == 0 && (this.intercepted || handler.definition().signature().takesContext())) {
				return postpone(job, task, Duration.ZERO, null);
			}
			return new Run(message, handler, arguments, (ticket != null) ? ticket.limit() : null);
		}
		catch (RuntimeException | StackOverflowError ex) {
			// A constraint's message may quote the value.
			return new Settle(this.reports.reject(job, task, ex, "Its call is not valid; the dead letter says why."));
		}
	}

	// In a rolling deploy, a worker that can run it may be about to start.
	private Decision unknown(Job job, Subject task, String need) {
		Delivery delivery = job.delivery();
		Instant since = Objects.requireNonNullElse(delivery.unknownSince(), delivery.deliveredAt());
		Duration waited = Duration.between(since, delivery.deliveredAt());
		Duration left = this.settings.unknownTaskTimeout().minus(waited);
		if (left.isNegative() || left.isZero()) {
			return reject(job, task,
					new ChicoryException(
							"No worker that " + need + " took it within chicory.worker.unknown-task-timeout, "
									+ Durations.describe(this.settings.unknownTaskTimeout()) + "."));
		}
		this.unknownLog.warn(task + " is put back in queue '" + job.queue() + "' for a worker that " + need);
		Duration delay = Durations.min(Durations.max(waited.dividedBy(4), SHORTEST_POSTPONEMENT), LONGEST_POSTPONEMENT);
		return postpone(job, task, Durations.min(delay, left), since);
	}

	private static Decision postpone(Job job, Subject task, Duration delay, @Nullable Instant unknownSince) {
		return new Settle(Report.of(new Settlement.Postpone(job.delivery(), task.id(), delay, unknownSince)));
	}

	private Decision reject(Job job, Subject task, ChicoryException cause) {
		return new Settle(this.reports.reject(job, task, cause, cause.getMessage()));
	}

	private static String fallbackId(Delivery delivery) {
		String key = new String(delivery.key(), StandardCharsets.UTF_8);
		return Names.isLabel(key) ? key : TaskIds.next();
	}

	sealed interface Decision {

	}

	record Run(Message message, TaskHandler handler, List<@Nullable Object> arguments,
			@Nullable Limit limit) implements Decision {
	}

	record Settle(Report report) implements Decision {
	}

}
