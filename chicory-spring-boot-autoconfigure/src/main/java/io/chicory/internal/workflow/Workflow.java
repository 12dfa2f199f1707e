package io.chicory.internal.workflow;

import java.lang.reflect.Type;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskValidationException;
import io.chicory.event.TaskEvent;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.message.ValueException;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Unchecked;
import io.chicory.internal.telemetry.TaskEventPublisher;

/**
 * The part of a {@link TaskContext} that makes a task a workflow. A task that uses none
 * of it costs the store nothing.
 */
public abstract class Workflow implements TaskContext {

	private static final long FINAL_FLUSH_TIMEOUT_NANOS = TimeUnit.SECONDS.toNanos(10);

	private final WorkflowServices services;

	private @Nullable JournalSession journal;

	private volatile @Nullable UpdateSender updates;

	protected Workflow(WorkflowServices services) {
		this.services = services;
	}

	protected abstract AttemptControl control();

	@Override
	public <T extends @Nullable Object> T step(String name, Class<T> type, Callable<T> work) {
		return step(name, (Type) type, work);
	}

	@Override
	public <T extends @Nullable Object> T step(String name, ParameterizedTypeReference<T> type, Callable<T> work) {
		return step(name, type.getType(), work);
	}

	@Override
	public void step(String name, Action work) {
		this.<@Nullable Object>step(name, (Type) void.class, () -> {
			work.run();
			return null;
		});
	}

	// The first run reads the value back too, so that it goes on with what later ones
	// will have.
	private <T extends @Nullable Object> T step(String name, Type type, Callable<T> work) {
		String entry = journal().reach(JournalEntryKind.STEP, name);
		String json = journal().stored(entry).value();
		T value = (json == null) ? Unchecked.call(work) : null;
		try {
			if (json == null) {
				json = this.services.values().write(value, type);
			}
			Object stored = this.services.values().read(json, type);
			if (journal().stored(entry).value() == null) {
				flushUpdates();
				journal().record(entry, json);
			}
			return cast(stored);
		}
		catch (ValueException ex) {
			throw journal().failInvalid("The value of step " + Names.quote(name) + " " + ex.getMessage());
		}
	}

	@Override
	public void sleep(String name, Duration duration) {
		Duration timeout = Durations.clamp("duration", duration);
		journal().await(reachWait(JournalEntryKind.SLEEP, name), 1, timeout, false);
	}

	@Override
	public <R extends @Nullable Object> R call(String name, TaskCall<R> call) {
		return this.<R>callAll(name, List.of(call)).get(0);
	}

	@Override
	public <R extends @Nullable Object> List<R> callAll(String name, List<? extends TaskCall<? extends R>> calls) {
		return cast(new ChildTaskCaller(control(), journal(), this.services)
			.callAll(reachWait(JournalEntryKind.CALL, name), calls, id()));
	}

	@Override
	public <T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout) {
		Duration limit = Durations.clamp("timeout", timeout);
		try {
			return journal().await(reachWait(JournalEntryKind.SIGNAL, name), 1, limit, false)
				.inputs()
				.stream()
				.findFirst()
				.map((signal) -> cast(this.services.values().read(signal.value(), type)));
		}
		catch (ValueException ex) {
			throw new TaskValidationException("Signal " + Names.quote(name) + " " + ex.getMessage() + ".");
		}
	}

	@Override
	public Approval awaitApproval(String name, ApprovalRequest request) {
		String entry = reachWait(JournalEntryKind.APPROVAL, name);
		journal().record(entry, WorkflowJson.encodeApprovalRequest(name(), request.description()));
		TaskEventPublisher events = this.services.telemetry().events();
		Journal.JournalEntry ended = journal().await(entry, request.approvers(), request.timeout(), true,
				(wait) -> events.publish(TaskEvent.ApprovalRequested.class, () -> new TaskEvent.ApprovalRequested(id(),
						queue(), name, request.description(), wait.needed(), Objects.requireNonNull(wait.deadline()))));
		// More can arrive than are needed, before the task asks.
		List<Approval.Decision> decisions = ApprovalDecisions.of(ended);
		boolean rejected = decisions.stream().anyMatch((decision) -> !decision.approved());
		Approval approval = new Approval(
				rejected ? Approval.Status.REJECTED : (decisions.size() >= ended.waitState().needed())
						? Approval.Status.APPROVED : Approval.Status.TIMED_OUT,
				decisions);
		if (approval.isTimedOut() && !journal().stored(entry).waitState().over()) {
			events.publish(TaskEvent.ApprovalTimedOut.class, () -> new TaskEvent.ApprovalTimedOut(id(), queue(), name));
		}
		return approval;
	}

	private String reachWait(JournalEntryKind kind, String name) {
		String entry = journal().reach(kind, name);
		flushUpdates();
		return entry;
	}

	@Override
	public void progress(double fraction, String message) {
		Assert.isTrue(fraction >= 0 && fraction <= 1, () -> "fraction must be from 0 to 1, but is " + fraction);
		Assert.notNull(message, "message must not be null");
		send(new UpdateStore.Update(true, WorkflowJson.progress(fraction, message)));
	}

	@Override
	public void emit(Object value) {
		try {
			send(new UpdateStore.Update(false, this.services.values().write(value, Object.class)));
		}
		catch (ValueException ex) {
			throw new TaskValidationException("Task '" + name() + "': its output " + ex.getMessage() + ".");
		}
	}

	private void send(UpdateStore.Update update) {
		if (!isCancelled() && !journal().isCatchingUp()) {
			sender().add(update);
		}
	}

	// A later run leaves out the updates that come before the journal's last entry, so
	// they must be stored before it.
	private void flushUpdates() {
		UpdateSender sender = this.updates;
		if (sender != null) {
			sender.flush(() -> true);
		}
	}

	/**
	 * Stores the attempt's last updates, so that they come before its outcome.
	 */
	public void closeUpdates() {
		UpdateSender sender = this.updates;
		if (sender != null) {
			long start = System.nanoTime();
			sender.flush(() -> System.nanoTime() - start < FINAL_FLUSH_TIMEOUT_NANOS);
			sender.close();
		}
	}

	private synchronized UpdateSender sender() {
		UpdateSender sender = this.updates;
		if (sender == null) {
			sender = new UpdateSender(control(), this.services.updates());
			this.updates = sender;
		}
		return sender;
	}

	// The journal is read outside the lock, which would pin a virtual thread. Of two
	// threads that read it, the first counts.
	private JournalSession journal() {
		synchronized (this) {
			if (this.journal != null) {
				return this.journal;
			}
		}
		JournalSession read = new JournalSession(control(), this.services.journals());
		synchronized (this) {
			this.journal = Objects.requireNonNullElse(this.journal, read);
			return this.journal;
		}
	}

	// Each value was read as the type that its caller names.
	@SuppressWarnings({ "unchecked", "NullAway", "TypeParameterUnusedInFormals" })
	private static <T extends @Nullable Object> T cast(@Nullable Object value) {
		return (T) value;
	}

}
