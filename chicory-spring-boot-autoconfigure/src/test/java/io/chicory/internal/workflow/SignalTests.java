package io.chicory.internal.workflow;

import java.time.Duration;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskValidationException;
import io.chicory.admin.PendingApproval;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

/** Checks how signals and approval decisions reach a waiting workflow. */
class SignalTests extends WorkflowFixture {

	@BeforeEach
	void startWithDefaults() {
		start();
	}

	@Test
	void signalSentBeforeTheTaskStartsIsKeptAndTheFirstCounts() {
		this.app.worker().stop();
		String id = this.app
			.enqueue(this.workflows
				.of((task) -> task.awaitSignal("when", LocalDate.class, LONG).orElseThrow().getYear()))
			.id();
		TaskHandle<Object> handle = this.app.tasks().handle(id, Object.class);
		assertThat(handle.signal("when", LocalDate.of(2030, 1, 2))).isTrue();
		assertThat(handle.signal("when", LocalDate.of(2040, 1, 2))).isFalse();
		this.app.worker().start();
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo(2030);
		assertThat(this.workflows.runs()).isOne();
	}

	@Test
	void senderAndTaskAgreeOnWhoWonTheRaceWithTheTimeout() {
		for (int i = 0; i < 60; i++) {
			Duration timeout = Duration.ofMillis(i % 3);
			CompletableFuture<Boolean> begun = new CompletableFuture<>();
			TaskHandle<Object> handle = this.app.enqueue(this.workflows.of((task) -> {
				begun.complete(true);
				boolean got = task.awaitSignal("go", String.class, timeout).isPresent();
				task.sleep("so that it is read again", Duration.ofMillis(1));
				return got;
			}));
			begun.join();
			IntStream.range(0, i / 3).forEach((delay) -> handle.state());
			boolean sent = handle.signal("go", "on");
			assertThat(handle.get(TestTimeout.WAIT)).isEqualTo(sent);
		}
	}

	@Test
	void senderIsToldOfAnUnknownOrEndedTask() {
		TaskHandle<Object> ended = this.app.enqueue(this.workflows
			.of((task) -> task.awaitSignal("go", String.class, Duration.ofMillis(20)).orElse("timed out")));
		assertThat(ended.get(TestTimeout.WAIT)).isEqualTo("timed out");
		assertThat(List.of(ended, this.app.tasks().handle("made up", Object.class),
				this.app.tasks().handle("", Object.class)))
			.noneMatch((handle) -> handle.signal("other", 1) || handle.approve("other", "ann", null)
					|| handle.reject("other", "ann", null));
	}

	@Test
	void signalOfTheWrongTypeIsThrownInTheTask() {
		TaskHandle<Object> handle = suspended(
				this.workflows.of((task) -> task.awaitSignal("count", Integer.class, LONG).orElseThrow()));
		assertThatExceptionOfType(TaskValidationException.class)
			.isThrownBy(() -> handle.signal("count", "x".repeat(3 << 20)))
			.withMessageContaining("chicory.max-payload-size");
		handle.signal("count", List.of("many"));
		assertThatExceptionOfType(TaskFailedException.class).isThrownBy(() -> handle.get(TestTimeout.WAIT))
			.withMessageContaining("TaskValidationException: Signal 'count'");
	}

	@Test
	void approvalNeedsDistinctPeopleAndKeepsWhoWhenAndWhy() {
		TaskHandle<Approval> handle = requestApproval(ApprovalRequest.of("Pay <b>?", LONG).requiring(2), "default");
		assertThat(List.of(handle.approve("pay", "ann", "Fine\n\"by me\""), handle.approve("pay", "ann", "Twice")))
			.containsExactly(true, false);
		assertThat(handle.signal("pay", true)).isTrue();
		PendingApproval pending = pending(1).get(0);
		assertThat(pending)
			.extracting(PendingApproval::taskName, PendingApproval::description, PendingApproval::approvers)
			.containsExactly("flow", "Pay <b>?", 2);
		assertThat(Duration.between(pending.requestedAt(), pending.deadline())).isBetween(LONG, LONG.plusMillis(1));
		assertThat(handle.approve("pay", "bo b", null)).isTrue();
		Approval approval = handle.get(TestTimeout.WAIT);
		assertThat(approval.isApproved()).isTrue();
		assertThat(approval.decisions()).startsWith(pending.decisions().get(0))
			.allMatch((decision) -> !decision.at().isBefore(pending.requestedAt()))
			.extracting(Approval.Decision::by, Approval.Decision::reason)
			.containsExactly(tuple("ann", "Fine\n\"by me\""), tuple("bo b", ""));
		pending(0);
	}

	@Test
	void oneRejectionEndsAnApproval() {
		TaskHandle<Approval> handle = requestApproval(ApprovalRequest.of("Pay?", LONG).requiring(3), "default");
		assertThat(List.of(handle.approve("pay", "ann", null), handle.reject("pay", "ann", "On second thoughts"),
				handle.approve("pay", "bob", null)))
			.containsExactly(true, true, false);
		Approval approval = handle.get(TestTimeout.WAIT);
		assertThat(approval.status()).isEqualTo(Approval.Status.REJECTED);
		assertThat(approval.decisions()).extracting(Approval.Decision::approved).containsExactly(true, false);
	}

	@Test
	void pendingApprovalsArePagedOverAllQueues() {
		List<TaskHandle<Approval>> handles = IntStream.range(0, 5)
			.mapToObj((i) -> requestApproval(ApprovalRequest.of("Pay?", LONG), (i % 2 == 0) ? "default" : "other"))
			.toList();
		List<PendingApproval> all = pending(5);
		assertThat(all).isSortedAccordingTo(Comparator.comparing(PendingApproval::requestedAt))
			.extracting(PendingApproval::taskId)
			.containsExactlyInAnyOrderElementsOf(handles.stream().map(TaskHandle::id).toList());
		assertThat(this.app.admin().approvals(null, 2)).isEqualTo(all.subList(0, 2));
		this.app.tasks().handle(all.get(1).taskId(), Object.class).cancel();
		assertThat(this.app.admin().approvals(all.get(1).cursor(), 2)).isEqualTo(all.subList(2, 4));
		assertThat(this.app.admin().approvals(all.get(4).cursor(), 2)).isEmpty();
		assertThatIllegalArgumentException().isThrownBy(() -> this.app.admin().approvals("?", 2))
			.withMessageContaining("cursor");
	}

	// The pattern in docs/workflows.md.
	@Test
	void approvalThatTimesOutLeadsToAReminderAndAnEscalation() {
		List<String> mails = new CopyOnWriteArrayList<>();
		ApprovalRequest request = ApprovalRequest.of("Refund?", Duration.ofMillis(30));
		TaskHandle<Object> handle = this.app.enqueue(this.workflows.of((task) -> {
			Approval approval = task.awaitApproval("manager", request);
			if (approval.isTimedOut()) {
				task.step("remind", () -> mails.add("manager"));
				approval = task.awaitApproval("manager-reminded", request);
			}
			if (approval.isTimedOut()) {
				task.step("escalate", () -> mails.add("director"));
				approval = task.awaitApproval("director", ApprovalRequest.of("Overdue: refund?", LONG));
			}
			return approval.isApproved();
		}));
		await()
			.untilAsserted(() -> assertThat(pending(1)).extracting(PendingApproval::name).containsExactly("director"));
		assertThat(List.of(handle.approve("manager", "ann", null), handle.approve("director", "bob", null)))
			.containsExactly(false, true);
		assertThat(handle.get(TestTimeout.WAIT)).isEqualTo(true);
		assertThat(mails).containsExactly("manager", "director");
	}

	private TaskHandle<Approval> requestApproval(ApprovalRequest request, String queue) {
		return this.app.tasks()
			.handle(suspended(this.workflows.of((task) -> task.awaitApproval("pay", request)).withQueue(queue)).id(),
					Approval.class);
	}

	private List<PendingApproval> pending(int count) {
		return await().until(() -> this.app.admin().approvals(null, 9), (list) -> list.size() == count);
	}

}
