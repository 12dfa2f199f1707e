package com.example.manual;

import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

import com.example.manual.Fulfilment.Address;
import com.example.manual.Fulfilment.Services;
import com.example.manual.Fulfilment.Warehouse;
import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.annotation.Import;

import io.chicory.Approval;
import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.TaskUpdate;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskAdmin;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;
import io.chicory.testing.TestTimeout;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the examples of workflows.md. */
@SpringBootTest
@AutoConfigureTaskTester
@Import({ Fulfilment.class, Warehouse.class, Services.class })
class WorkflowExampleTests {

	private final TaskTester tester;

	private final TaskClient tasks;

	private final List<String> calls;

	@Autowired
	WorkflowExampleTests(TaskTester tester, TaskClient tasks, Services services) {
		this.tester = tester;
		this.tasks = tasks;
		this.calls = services.calls;
		this.calls.clear();
	}

	@Test
	void approvedOrderIsChargedOnceAndShipped() {
		TaskHandle<String> order = start(TaskCall.of(Fulfilment::fulfil, 7L));
		order.approve("ship", "ann", null);
		assertThat(resultOf(order)).isEqualTo("label-7");
		assertThat(this.calls).containsExactly("charge 7");
	}

	@Test
	void orderThatNobodyApprovesIsRefunded() {
		TaskHandle<String> order = start(TaskCall.of(Fulfilment::fulfil, 7L));
		this.tester.advance(Duration.ofDays(2));
		assertThat(resultOf(order)).isEqualTo("refunded");
		assertThat(this.calls).containsExactly("charge 7", "refund receipt-7");
	}

	@Test
	void childrensResultsComeInOrder() {
		assertThat(resultOf(start(TaskCall.of(Fulfilment::renderUnsent)))).containsExactly("Invoice 1", "Invoice 2");
	}

	@Test
	void signalReachesTheTask(@Autowired TaskClient tasks) {
		TaskHandle<String> city = start(TaskCall.of(Fulfilment::locate));
		String id = city.id();
		boolean sent = tasks.handle(id, Object.class).signal("address", new Address("Turin"));
		assertThat(sent).isTrue();
		assertThat(resultOf(city)).isEqualTo("Turin");
	}

	@Test
	void twoPeopleApproveWhatIsPending(@Autowired TaskClient tasks, @Autowired TaskAdmin admin) {
		TaskHandle<Approval> payment = start(TaskCall.of(Fulfilment::pay));
		for (String user : List.of("ann", "bob")) {
			PendingApproval oldest = admin.approvals(null, 1).get(0);
			tasks.handle(oldest.taskId(), Object.class).approve(oldest.name(), user, "Within budget");
		}
		assertThat(resultOf(payment).decisions()).map(Approval.Decision::by).containsExactly("ann", "bob");
	}

	@Test
	void unansweredApprovalIsEscalated() {
		TaskHandle<Boolean> hire = start(TaskCall.of(Fulfilment::escalate, "ann", "bob"));
		this.tester.advance(Duration.ofDays(2));
		hire.approve("director", "bob", null);
		assertThat(resultOf(hire)).isTrue();
		assertThat(this.calls).containsExactly("remind ann", "ask bob");
	}

	@Test
	void subscriberGetsWhatItMissed() {
		TaskHandle<?> handle = start(TaskCall.of(Fulfilment::stream, "word"));
		List<TaskUpdate> updates = new CopyOnWriteArrayList<>();
		Optional<TaskUpdate.Progress> latest = handle.progress();
		CompletableFuture<Void> ended = handle.subscribe(updates::add);
		assertThat(ended).succeedsWithin(TestTimeout.WAIT);
		assertThat(latest).contains(new TaskUpdate.Progress(1, 0.4, "Importing"));
		assertThat(updates).hasSize(2).startsWith(latest.orElseThrow());
		assertThat(((TaskUpdate.Output) updates.get(1)).value()).isEqualTo("word");
	}

	private <R> TaskHandle<R> start(TaskCall<R> call) {
		TaskHandle<R> handle = this.tasks.enqueue(call);
		this.tester.runUntilIdle();
		return handle;
	}

	private <R> R resultOf(TaskHandle<R> handle) {
		this.tester.runUntilIdle();
		return handle.get(Duration.ZERO);
	}

}
