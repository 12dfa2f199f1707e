package com.example.manual;

import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

import org.springframework.core.ParameterizedTypeReference;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.TaskCall;
import io.chicory.TaskContext;

/** Declares the example workflows of workflows.md. */
record Fulfilment(Services payments, Services carrier, Services books, Services mail) {

	@ChicoryTask
	public String fulfil(TaskContext task, long order) {
		String receipt = task.step("charge", String.class, () -> this.payments.charge(order, task.id()));
		Parcel parcel = task.call("pack", TaskCall.of(Warehouse::pack, order));
		if (!task.awaitApproval("ship", ApprovalRequest.of("Ship " + parcel, Duration.ofDays(2))).isApproved()) {
			task.step("refund", () -> this.payments.refund(receipt));
			return "refunded";
		}
		return task.step("label", String.class, () -> this.carrier.label(parcel));
	}

	@ChicoryTask
	public List<String> renderUnsent(TaskContext task) {
		List<Long> ids = task.step("find", new ParameterizedTypeReference<List<Long>>() {
		}, this.books::unsent);
		List<String> invoices = task.callAll("render",
				ids.stream().map((id) -> TaskCall.of(Invoices::render, id, Locale.UK)).toList());
		return invoices;
	}

	@ChicoryTask
	public String locate(TaskContext task) {
		Optional<Address> address = task.awaitSignal("address", Address.class, Duration.ofDays(1));
		return address.map(Address::city).orElse("unknown");
	}

	@ChicoryTask
	public Approval pay(TaskContext task) {
		ApprovalRequest request = ApprovalRequest.of("Pay 900 EUR", Duration.ofDays(2)).requiring(2);
		Approval approval = task.awaitApproval("pay", request);
		return approval;
	}

	@ChicoryTask
	public boolean escalate(TaskContext task, String manager, String director) {
		ApprovalRequest request = ApprovalRequest.of("Hire", Duration.ofDays(1));
		Approval approval = task.awaitApproval("manager", request);
		if (approval.isTimedOut()) {
			task.step("remind", () -> this.mail.remind(manager));
			approval = task.awaitApproval("manager-reminded", request);
		}
		if (approval.isTimedOut()) {
			task.step("escalate", () -> this.mail.ask(director));
			approval = task.awaitApproval("director", request);
		}
		return approval.isApproved();
	}

	@ChicoryTask
	public void stream(TaskContext task, String token) {
		task.progress(0.4, "Importing");
		task.emit(token);
	}

	record Parcel(long order) {
	}

	record Address(String city) {
	}

	static class Warehouse {

		@ChicoryTask
		public Parcel pack(long order) {
			return new Parcel(order);
		}

	}

	/** Fakes every external system of the workflows, and records the calls it gets. */
	static class Services {

		final List<String> calls = new CopyOnWriteArrayList<>();

		String charge(long order, String idempotencyKey) {
			this.calls.add("charge " + order);
			return "receipt-" + order;
		}

		void refund(String receipt) {
			this.calls.add("refund " + receipt);
		}

		String label(Parcel parcel) {
			return "label-" + parcel.order();
		}

		List<Long> unsent() {
			return List.of(1L, 2L);
		}

		void remind(String person) {
			this.calls.add("remind " + person);
		}

		void ask(String person) {
			this.calls.add("ask " + person);
		}

	}

}
