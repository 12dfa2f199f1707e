package io.chicory.internal.codec;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import org.springframework.context.support.GenericApplicationContext;

import io.chicory.Approval;
import io.chicory.ApprovalRequest;
import io.chicory.ChicoryTask;
import io.chicory.DeliveryMode;
import io.chicory.Retry;
import io.chicory.TaskContext;
import io.chicory.TaskFailedException;
import io.chicory.TaskHandle;
import io.chicory.TaskState;
import io.chicory.testing.Apps;

import static io.chicory.TaskCall.named;
import static org.awaitility.Awaitility.await;

/**
 * Declares tasks that put their argument into every kind of task data. One instance is
 * shared by all the applications of a test.
 */
class SecretTasks {

	/** Names each run of a task and of a step, with its argument. */
	final List<String> runs = new CopyOnWriteArrayList<>();

	volatile boolean failing = true;

	Apps.Builder app(Apps apps, String... properties) {
		return apps.with()
			.set(properties)
			.customize((application) -> application.initializers(
					(context) -> ((GenericApplicationContext) context).registerBean(SecretTasks.class, () -> this)));
	}

	@ChicoryTask(name = "echo")
	String echo(TaskContext task, String text) {
		this.runs.add("echo " + text);
		task.warn("warning " + text.length() + text.substring(0, Math.min(text.length(), 20)));
		return text + task.headers().getOrDefault("suffix", "");
	}

	@ChicoryTask(name = "flaky", retry = @Retry(maxRetries = 1))
	String flaky(String text) {
		if (this.failing) {
			throw new IllegalStateException("failed " + text);
		}
		return text;
	}

	@ChicoryTask(name = "once", delivery = DeliveryMode.AT_MOST_ONCE)
	String once(String text) {
		this.runs.add("once " + text);
		return text;
	}

	@ChicoryTask(name = "signalled")
	String signalled(TaskContext task, String text) {
		try {
			String step = task.step("step", String.class, () -> {
				this.runs.add("step " + text.substring(0, Math.min(text.length(), 20)));
				return text;
			});
			task.progress(0.5, "progress " + text);
			task.emit(text);
			return step + "|" + task.awaitSignal("go", String.class, Duration.ofHours(1)).orElseThrow();
		}
		catch (Exception ex) {
			return "The task saw " + ex;
		}
	}

	@ChicoryTask(name = "parent")
	String parent(TaskContext task, String text) {
		Object child = task.call("good", named("echo", "child " + text));
		String failure = "";
		try {
			task.call("bad", named("broken", text));
		}
		catch (TaskFailedException ex) {
			failure = ex.getRemoteMessage() + ex.getRemoteTrace().contains("SecretTasks.broken");
		}
		Approval approval = task.awaitApproval("ok", ApprovalRequest.of("approve " + text, Duration.ofHours(1)));
		return child + "|" + failure + "|" + approval.decisions().get(0).reason();
	}

	@ChicoryTask(name = "broken", retry = @Retry(maxRetries = 0))
	void broken(String text) {
		throw new IllegalStateException("broken " + text);
	}

	static void awaitState(TaskHandle<?> handle, TaskState state) {
		await().until(handle::state, state::equals);
	}

}
