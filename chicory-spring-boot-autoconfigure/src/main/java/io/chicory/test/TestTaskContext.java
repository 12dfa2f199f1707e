package io.chicory.test;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;

import org.springframework.core.ParameterizedTypeReference;
import org.springframework.util.Assert;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.RetryPolicy;
import io.chicory.TaskCall;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskUpdate;
import io.chicory.internal.message.JournalEntryKind;
import io.chicory.internal.message.StoredError;
import io.chicory.internal.support.Durations;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Unchecked;

/**
 * Stands in for a {@link TaskContext}, so that a plain unit test can call a task method
 * directly, without Spring. The test stubs the waits beforehand, and afterwards reads
 * what the task did.
 *
 * <pre>{@code
 * TestTaskContext context = new TestTaskContext()
 *     .withApproval("review", Approval.Status.APPROVED);
 * refunds.pay(context, "A17", 120);
 * assertThat(context.steps()).containsExactly("reserve", "pay");
 * }</pre>
 *
 * Steps run at once, and their values are not converted to JSON and back. A sleep returns
 * at once. Any other wait returns the value that a {@code with} method has stubbed for
 * its name, and throws an {@link AssertionError} if there is no stub.
 * <p>
 * {@link #retry()}, {@link #snooze} and {@link #fail} throw an {@link Error}, as they do
 * in a worker. Call a task that may use them through {@link #run}:
 *
 * <pre>{@code
 * TestTaskContext context = new TestTaskContext();
 * context.run(() -> webhooks.send(context, "paid"));
 * assertThat(context.retryDelay()).contains(Duration.ofMinutes(1));
 * }</pre>
 *
 * Use a new context for each run. The {@code with} methods change this context and do not
 * copy it.
 */
public final class TestTaskContext implements TaskContext {

	private final StubbedRun stubbedRun = new StubbedRun();

	private final Map<String, String> headers = new LinkedHashMap<>();

	private final List<String> steps = new CopyOnWriteArrayList<>();

	private final Map<String, Duration> sleeps = Collections.synchronizedMap(new LinkedHashMap<>());

	private final Map<String, ApprovalRequest> approvalRequests = Collections.synchronizedMap(new LinkedHashMap<>());

	private final List<TaskCall<?>> children = new CopyOnWriteArrayList<>();

	private final List<TaskUpdate.Progress> progress = Collections.synchronizedList(new ArrayList<>());

	private final List<Object> output = Collections.synchronizedList(new ArrayList<>());

	private final List<String> warnings = new CopyOnWriteArrayList<>();

	private final AtomicLong updates = new AtomicLong();

	private String id = "test-id";

	private String name = "test";

	private String queue = "default";

	private int retries;

	private int maxRetries = RetryPolicy.defaults().maxRetries();

	private volatile boolean cancelled;

	private volatile @Nullable Long cost;

	private volatile @Nullable Duration limitPause;

	private volatile @Nullable Duration keyPause;

	/**
	 * Creates the context of a first attempt, with all the retries of the default policy
	 * left. The task's id is {@code test-id}, its name is {@code test} and its queue is
	 * {@code default}.
	 */
	public TestTaskContext() {
	}

	/**
	 * Sets the task's id.
	 * @param id the value for {@link #id()} to return
	 * @return this context
	 */
	public TestTaskContext withId(String id) {
		this.id = id;
		return this;
	}

	/**
	 * Sets the task's name.
	 * @param name the value for {@link #name()} to return
	 * @return this context
	 */
	public TestTaskContext withName(String name) {
		this.name = name;
		return this;
	}

	/**
	 * Sets the task's queue.
	 * @param queue the value for {@link #queue()} to return
	 * @return this context
	 */
	public TestTaskContext withQueue(String queue) {
		this.queue = queue;
		return this;
	}

	/**
	 * Adds a header.
	 * @param name the header's name
	 * @param value the header's value
	 * @return this context
	 */
	public TestTaskContext withHeader(String name, String value) {
		this.headers.put(name, value);
		return this;
	}

	/**
	 * Sets how many retries the task has spent, and how many it is allowed.
	 * @param retries the number of retries spent
	 * @param maxRetries the number of retries allowed; if it equals {@code retries}, this
	 * is the last attempt
	 * @return this context
	 */
	public TestTaskContext withRetries(int retries, int maxRetries) {
		Assert.isTrue(retries >= 0 && retries <= maxRetries,
				() -> "retries must be from 0 to maxRetries, " + maxRetries + ", but is " + retries);
		this.retries = retries;
		this.maxRetries = maxRetries;
		return this;
	}

	/**
	 * Stubs the result of {@link #awaitSignal}.
	 * @param name the signal's name
	 * @param value the signal's value, or {@code null} for a wait that times out
	 * @return this context
	 */
	public TestTaskContext withSignal(String name, @Nullable Object value) {
		this.stubbedRun.stub(JournalEntryKind.SIGNAL, name, () -> Optional.ofNullable(value));
		return this;
	}

	/**
	 * Stubs the result of {@link #awaitApproval}.
	 * @param name the approval's name
	 * @param status how the request ends
	 * @param decisions the approvers' decisions, which are needed only if the task reads
	 * them
	 * @return this context
	 */
	public TestTaskContext withApproval(String name, Approval.Status status, Approval.Decision... decisions) {
		Approval approval = new Approval(status, List.of(decisions));
		this.stubbedRun.stub(JournalEntryKind.APPROVAL, name, () -> approval);
		return this;
	}

	/**
	 * Stubs the result of {@link #call}.
	 * @param name the wait's name
	 * @param result the child's result
	 * @return this context
	 */
	public TestTaskContext withChildResult(String name, @Nullable Object result) {
		return withChildResults(name, Collections.<@Nullable Object>singletonList(result));
	}

	/**
	 * Stubs the results of {@link #callAll}.
	 * @param name the wait's name
	 * @param results one result for each child, in order
	 * @return this context
	 */
	public TestTaskContext withChildResults(String name, List<? extends @Nullable Object> results) {
		List<@Nullable Object> copy = Collections
			.<@Nullable Object>unmodifiableList(new ArrayList<@Nullable Object>(results));
		this.stubbedRun.stub(JournalEntryKind.CALL, name, () -> copy);
		return this;
	}

	/**
	 * Makes {@link #call} or {@link #callAll} throw a {@link TaskFailedException}.
	 * @param name the wait's name
	 * @param cause the exception that the child failed with
	 * @return this context
	 */
	public TestTaskContext withChildFailure(String name, Throwable cause) {
		this.stubbedRun.stub(JournalEntryKind.CALL, name, () -> {
			throw StoredError.of(cause).toException(name);
		});
		return this;
	}

	/** Makes {@link #isCancelled()} return true. No thread is interrupted. */
	public void cancel() {
		this.cancelled = true;
	}

	/**
	 * Calls a task, and returns normally even if the task ends its attempt with
	 * {@link #retry()}, {@link #snooze} or {@link #fail}. Any other exception is rethrown
	 * unchanged, even a checked exception.
	 * @param task the call, such as {@code () -> webhooks.send(context, event)}
	 * @return this context
	 */
	public TestTaskContext run(Action task) {
		this.stubbedRun.run(task);
		return this;
	}

	/**
	 * Lists the steps that have finished.
	 * @return their names, in order
	 */
	public List<String> steps() {
		return List.copyOf(this.steps);
	}

	/**
	 * Returns the sleeps that the task asked for.
	 * @return the duration of each sleep, by name and in order
	 */
	public Map<String, Duration> sleeps() {
		return Collections.unmodifiableMap(this.sleeps);
	}

	/**
	 * Returns what the task asked people to approve.
	 * @return the requests, by name and in order
	 */
	public Map<String, ApprovalRequest> approvalRequests() {
		return Collections.unmodifiableMap(this.approvalRequests);
	}

	/**
	 * Lists the children that the task called.
	 * @return the calls, in order
	 */
	public List<TaskCall<?>> children() {
		return List.copyOf(this.children);
	}

	/**
	 * Lists the reports that the task passed to {@link #progress}.
	 * @return every report, in order
	 */
	public List<TaskUpdate.Progress> progressUpdates() {
		return List.copyOf(this.progress);
	}

	/**
	 * Lists the values that the task passed to {@link #emit}.
	 * @return the values, in order
	 */
	public List<Object> output() {
		return List.copyOf(this.output);
	}

	/**
	 * Lists the warnings that the task passed to {@link #warn}.
	 * @return the warnings, in order
	 */
	public List<String> warnings() {
		return List.copyOf(this.warnings);
	}

	/**
	 * Returns the cost that the task passed to {@link #reportCost}.
	 * @return the last value, if any
	 */
	public OptionalLong reportedCost() {
		Long reported = this.cost;
		return (reported != null) ? OptionalLong.of(reported) : OptionalLong.empty();
	}

	/**
	 * Tells whether the task ended its attempt by asking for a retry, and had a retry
	 * left.
	 * @return {@code true} if a worker would run the task again
	 */
	public boolean isRetried() {
		return this.stubbedRun.outcome(StubbedRun.Kind.RETRY).isPresent();
	}

	/**
	 * Returns the delay that the task chose for its retry.
	 * @return the delay; empty if the task is not retried, or left the delay to its
	 * policy
	 */
	public Optional<Duration> retryDelay() {
		return this.stubbedRun.outcome(StubbedRun.Kind.RETRY).map(StubbedRun.ChosenOutcome::delay);
	}

	/**
	 * Returns the delay that the task passed to {@link #snooze}.
	 * @return the delay; empty if the task did not end its attempt by snoozing
	 */
	public Optional<Duration> snoozeDelay() {
		return this.stubbedRun.outcome(StubbedRun.Kind.SNOOZE).map(StubbedRun.ChosenOutcome::delay);
	}

	/**
	 * Returns the pause that the task passed to {@link #retryAndPauseLimit}.
	 * @return the pause, if any
	 */
	public Optional<Duration> limitPause() {
		return Optional.ofNullable(this.limitPause);
	}

	/**
	 * Returns the pause that the task passed to {@link #retryAndPauseKey}.
	 * @return the pause, if any
	 */
	public Optional<Duration> keyPause() {
		return Optional.ofNullable(this.keyPause);
	}

	/**
	 * Returns why the task failed for good through this context: it called {@link #fail},
	 * asked for a retry with none left, or gave a step or wait an invalid or repeated
	 * name.
	 * @return the cause; empty if the task did not fail in one of these ways
	 */
	public Optional<Throwable> failure() {
		return this.stubbedRun.outcome(StubbedRun.Kind.FAILURE).map(StubbedRun.ChosenOutcome::failure);
	}

	@Override
	public String id() {
		return this.id;
	}

	@Override
	public String name() {
		return this.name;
	}

	@Override
	public String queue() {
		return this.queue;
	}

	@Override
	public Map<String, String> headers() {
		return Collections.unmodifiableMap(this.headers);
	}

	@Override
	public int retries() {
		return this.retries;
	}

	@Override
	public int maxRetries() {
		return this.maxRetries;
	}

	@Override
	public boolean isCancelled() {
		return this.cancelled;
	}

	@Override
	public void retry() {
		throw this.stubbedRun.retry(null, isLastAttempt());
	}

	@Override
	public void retry(Duration delay) {
		throw this.stubbedRun.retry(Durations.clamp("delay", delay), isLastAttempt());
	}

	@Override
	public void retryAndPauseLimit(Duration delay) {
		this.limitPause = Durations.clamp("delay", delay);
		retry(delay);
	}

	@Override
	public void retryAndPauseKey(Duration delay) {
		this.keyPause = Durations.clamp("delay", delay);
		retry(delay);
	}

	@Override
	public void snooze(Duration delay) {
		throw this.stubbedRun.snooze(Durations.clamp("delay", delay));
	}

	@Override
	public void reportCost(long cost) {
		Assert.isTrue(cost >= 0, () -> "cost must be 0 or more, but is " + cost);
		this.cost = cost;
	}

	@Override
	public void fail(Throwable cause) {
		Assert.notNull(cause, "cause must not be null");
		throw this.stubbedRun.fail(cause);
	}

	@Override
	public void warn(String warning) {
		Assert.notNull(warning, "warning must not be null");
		this.warnings.add(warning);
	}

	@Override
	public <T extends @Nullable Object> T step(String name, Class<T> type, Callable<T> work) {
		return runStep(name, work);
	}

	@Override
	public <T extends @Nullable Object> T step(String name, ParameterizedTypeReference<T> type, Callable<T> work) {
		return runStep(name, work);
	}

	@Override
	public void step(String name, Action work) {
		runStep(name, () -> {
			work.run();
			return true;
		});
	}

	private <T extends @Nullable Object> T runStep(String name, Callable<T> work) {
		this.stubbedRun.enter(JournalEntryKind.STEP, name);
		T value = Unchecked.call(work);
		this.steps.add(name);
		return value;
	}

	@Override
	public void sleep(String name, Duration duration) {
		this.stubbedRun.enter(JournalEntryKind.SLEEP, name);
		this.sleeps.put(name, Durations.clamp("duration", duration));
	}

	@Override
	public <R extends @Nullable Object> R call(String name, TaskCall<R> call) {
		return this.<R>callAll(name, List.of(call)).get(0);
	}

	// The cast cannot be checked, so the test must stub results of the right type.
	@Override
	@SuppressWarnings("unchecked")
	public <R extends @Nullable Object> List<R> callAll(String name, List<? extends TaskCall<? extends R>> calls) {
		this.stubbedRun.enter(JournalEntryKind.CALL, name);
		this.children.addAll(calls);
		if (calls.isEmpty()) {
			return new ArrayList<R>();
		}
		List<R> results = (List<R>) this.stubbedRun.stubbedValue(JournalEntryKind.CALL, name,
				"withChildResult, withChildResults or withChildFailure");
		if (results.size() != calls.size()) {
			throw new AssertionError("The task calls " + calls.size() + " child task(s) in " + Names.quote(name)
					+ ", but the test gave " + results.size() + " result(s).");
		}
		return results;
	}

	@Override
	public <T> Optional<T> awaitSignal(String name, Class<T> type, Duration timeout) {
		this.stubbedRun.enter(JournalEntryKind.SIGNAL, name);
		return ((Optional<?>) this.stubbedRun.stubbedValue(JournalEntryKind.SIGNAL, name, "withSignal"))
			.map((value) -> StubbedRun.signalAs(name, value, type));
	}

	@Override
	public Approval awaitApproval(String name, ApprovalRequest request) {
		this.stubbedRun.enter(JournalEntryKind.APPROVAL, name);
		this.approvalRequests.put(name, request);
		return (Approval) this.stubbedRun.stubbedValue(JournalEntryKind.APPROVAL, name, "withApproval");
	}

	@Override
	public void progress(double fraction, String message) {
		Assert.isTrue(fraction >= 0 && fraction <= 1, () -> "fraction must be from 0 to 1, but is " + fraction);
		Assert.notNull(message, "message must not be null");
		this.progress.add(new TaskUpdate.Progress(this.updates.incrementAndGet(), fraction, message));
	}

	@Override
	public void emit(Object value) {
		Assert.notNull(value, "value must not be null");
		this.updates.incrementAndGet();
		this.output.add(value);
	}

}
