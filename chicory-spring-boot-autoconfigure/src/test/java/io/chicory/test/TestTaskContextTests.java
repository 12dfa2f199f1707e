package io.chicory.test;

import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;

import org.junit.jupiter.api.Test;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskUpdate;
import io.chicory.TaskValidationException;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.mockito.Mockito.mock;

/**
 * Tests that {@link TestTaskContext} returns its stubs and records what a task did.
 */
class TestTaskContextTests {

	private static final Duration MINUTE = Duration.ofMinutes(1);

	private final TestTaskContext context = new TestTaskContext();

	private final RecordingTasks tasks = new RecordingTasks(mock(TaskClient.class),
			Clock.fixed(RecordingTasks.START, ZoneOffset.UTC));

	@Test
	void workflowRunsStraightThroughOnItsStubs() {
		this.context.withChildResult("total", 7L)
			.withSignal("reply", "yes")
			.withApproval("review", Approval.Status.REJECTED);
		assertThat(this.tasks.flow(this.context)).isEqualTo("7 yes REJECTED");
		assertThat(this.tasks.log()).containsExactly("begin PT0S", "end PT0S");
		assertThat(this.context.steps()).containsExactly("begin", "end");
		assertThat(this.context.sleeps()).isEqualTo(Map.of("rest", Duration.ofHours(1)));
		assertThat(this.context.children())
			.containsExactly(TaskCall.of(RecordingTasks::total, new RecordingTasks.Order(100), 20L));
		assertThat(this.context.approvalRequests())
			.isEqualTo(Map.of("review", ApprovalRequest.of("Pay", Duration.ofHours(4))));
	}

	@Test
	void waitWithoutAStubNamesTheMethodToCall() {
		assertThatExceptionOfType(AssertionError.class)
			.isThrownBy(() -> this.tasks.flow(this.context.withChildResult("total", 7L)))
			.withMessageContainingAll("'reply'", "withSignal");
	}

	@Test
	void signalTimesOutOrHasItsType() {
		this.context.withSignal("late", null).withSignal("count", 3).withSignal("wrong", 3);
		assertThat(this.context.awaitSignal("late", String.class, MINUTE)).isEmpty();
		assertThat(this.context.awaitSignal("count", int.class, MINUTE)).contains(3);
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> this.context.awaitSignal("wrong", String.class, MINUTE));
	}

	@Test
	void childrenGiveTheirResultsOrTheirFailure() {
		List<TaskCall<Object>> two = List.of(TaskCall.named("a"), TaskCall.named("b"));
		this.context.withChildResults("both", List.of(1, 2))
			.withChildResult("short", 1)
			.withChildFailure("broken", new IOException("No disk"));
		assertThat(this.context.callAll("both", two)).containsExactly(1, 2);
		assertThatExceptionOfType(AssertionError.class).isThrownBy(() -> this.context.callAll("short", two))
			.withMessageContaining("gave 1 result");
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> this.context.callAll("broken", two))
			.withMessageContaining("java.io.IOException: No disk");
	}

	@Test
	void whatTheTaskReportsIsRecorded() {
		this.context.progress(0.5, "Half");
		this.context.emit("line");
		this.context.progress(1, "Done");
		this.context.warn("Slow");
		this.context.reportCost(5);
		this.context.reportCost(9);
		assertThat(this.context.progressUpdates()).containsExactly(new TaskUpdate.Progress(1, 0.5, "Half"),
				new TaskUpdate.Progress(3, 1, "Done"));
		assertThat(this.context.output()).containsExactly("line");
		assertThat(this.context.warnings()).containsExactly("Slow");
		assertThat(this.context.reportedCost()).hasValue(9);
		assertThat(this.context.isRetried()).isFalse();
	}

	@Test
	void retryEndsTheAttemptAndTheFirstChoiceStands() {
		this.context.run(() -> {
			this.context.retryAndPauseLimit(MINUTE);
			this.context.warn("Unreached");
		})
			.run(() -> this.context.fail(new IOException()))
			.run(() -> this.context.step("late", () -> this.context.warn("Unreached")));
		assertThat(this.context.isRetried()).isTrue();
		assertThat(this.context.retryDelay()).contains(MINUTE);
		assertThat(this.context.limitPause()).contains(MINUTE);
		assertThat(this.context.failure()).isEmpty();
		assertThat(this.context.warnings()).isEmpty();
	}

	@Test
	void retryOnTheLastAttemptFails() {
		this.context.withRetries(2, 2).run(this.context::retry);
		assertThat(this.context.isRetried()).isFalse();
		assertThat(this.context.failure().orElseThrow()).hasMessageContaining("none left");
	}

	@Test
	void failureOutsideRunShowsItsCause() {
		IOException cause = new IOException("No disk");
		assertThatExceptionOfType(Error.class).isThrownBy(() -> this.context.fail(cause))
			.withCause(cause)
			.withMessageContaining("TestTaskContext.run");
		assertThat(this.context.failure()).containsSame(cause);
	}

	@Test
	void stepsOwnExceptionPassesThroughAndLeavesItUnfinished() {
		assertThatIOException().isThrownBy(() -> this.context.run(() -> this.context.step("save", String.class, () -> {
			throw new IOException();
		})));
		assertThat(this.context.steps()).isEmpty();
	}

	@Test
	void nameThatIsUsedTwiceFailsTheTask() {
		this.context.sleep("same", MINUTE);
		this.context.run(() -> this.context.step("same", String.class, () -> "value"));
		assertThat(this.context.failure().orElseThrow()).hasMessageContaining("'same' twice");
	}

	@Test
	void taskSeesWhatItWasGiven() {
		this.context.withId("7")
			.withName("mail")
			.withQueue("out")
			.withHeader("tenant", "acme")
			.withRetries(1, 5)
			.cancel();
		assertThat(this.context)
			.extracting(TaskContext::id, TaskContext::name, TaskContext::queue, TaskContext::headers,
					TaskContext::remainingRetries, TaskContext::isCancelled)
			.containsExactly("7", "mail", "out", Map.of("tenant", "acme"), 4, true);
	}

}
