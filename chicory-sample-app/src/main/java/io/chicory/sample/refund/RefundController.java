package io.chicory.sample.refund;

import java.util.List;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.TaskCall;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.admin.PendingApproval;
import io.chicory.admin.TaskAdmin;
import io.chicory.sample.task.TaskReport;

/**
 * Serves the {@code /refunds} routes, which start a refund workflow, list the pending
 * approvals, and approve or reject a refund.
 */
@RestController
class RefundController {

	private static final int MAX_ORDER_LENGTH = 100;

	private final TaskClient tasks;

	private final TaskAdmin admin;

	RefundController(TaskClient tasks, TaskAdmin admin) {
		this.tasks = tasks;
		this.admin = admin;
	}

	@PostMapping("/refunds")
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport begin(@RequestParam String order, @RequestParam int euros, @RequestParam(defaultValue = "0") int wait) {
		if (euros < 1 || order.isBlank() || order.length() > MAX_ORDER_LENGTH) {
			throw new ResponseStatusException(HttpStatus.BAD_REQUEST,
					"euros must be 1 or more, and order must have 1 to " + MAX_ORDER_LENGTH + " characters.");
		}
		return TaskReport.of(this.tasks.enqueue(TaskCall.of(Refunds::pay, order, euros)), wait);
	}

	@GetMapping("/refunds/pending")
	List<PendingApproval> pending() {
		return this.admin.approvals(null, 100);
	}

	// A real application takes 'by' from the login.
	@PostMapping("/refunds/{id}/{decision:approve|reject}")
	TaskReport decide(@PathVariable String id, @PathVariable String decision, @RequestParam String by,
			@RequestParam(defaultValue = "") String reason, @RequestParam(defaultValue = "0") int wait) {
		TaskHandle<Object> refund = this.tasks.handle(id, Object.class);
		boolean counted;
		try {
			counted = decision.equals("approve") ? refund.approve(Refunds.APPROVAL, by, reason)
					: refund.reject(Refunds.APPROVAL, by, reason);
		}
		catch (IllegalArgumentException ex) {
			throw new ResponseStatusException(HttpStatus.BAD_REQUEST, ex.getMessage(), ex);
		}
		if (!counted) {
			throw new ResponseStatusException(HttpStatus.CONFLICT,
					"The refund is unknown or decided, or this person has already approved it.");
		}
		return TaskReport.of(refund, wait);
	}

}
