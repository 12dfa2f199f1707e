package io.chicory.internal.testkit;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.CallOptions;
import io.chicory.Priority;
import io.chicory.TaskClient;
import io.chicory.TaskHandle;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.memory.ManualStore;
import io.chicory.internal.support.Durations;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.test.EnqueuedTask;

/**
 * Shows a test one call that the application enqueued, as an {@link EnqueuedTask}, and
 * compares that call with an expected call.
 */
final class RecordedTask implements EnqueuedTask {

	private final ManualStore.EnqueueCall call;

	private final Message message;

	private final @Nullable TaskDefinition definition;

	private final ValueCodec values;

	private final TaskClient client;

	RecordedTask(ManualStore.EnqueueCall call, Message message, @Nullable TaskDefinition definition, ValueCodec values,
			TaskClient client) {
		this.call = call;
		this.message = message;
		this.definition = definition;
		this.values = values;
		this.client = client;
	}

	@Override
	public String id() {
		return this.call.id();
	}

	@Override
	public String name() {
		return this.message.name();
	}

	@Override
	public String queue() {
		return this.call.queue();
	}

	@Override
	public Priority priority() {
		return this.call.task().priority();
	}

	@Override
	public List<@Nullable Object> arguments() {
		List<@Nullable Object> arguments = new ArrayList<>();
		if (this.definition != null) {
			arguments.addAll(this.definition.readArguments(this.message.args(), this.message.kwargs()));
		}
		else {
			this.message.args().forEach((json) -> arguments.add(this.values.read(json, Object.class)));
		}
		return Collections.<@Nullable Object>unmodifiableList(arguments);
	}

	@Override
	public Map<String, String> headers() {
		return this.message.headers();
	}

	@Override
	public @Nullable String limitKey() {
		return this.message.limitKey();
	}

	@Override
	public @Nullable String fairnessKey() {
		return this.message.fairnessKey();
	}

	@Override
	public Duration delay() {
		Instant eta = this.call.task().eta();
		return (eta != null) ? Durations.max(Duration.between(this.call.at(), eta), Duration.ZERO)
				: this.call.task().delay();
	}

	@Override
	public Instant dueAt() {
		return this.call.at().plus(delay());
	}

	@Override
	public @Nullable Duration expiry() {
		return this.message.expiry();
	}

	@Override
	public <R> TaskHandle<R> handle(Class<R> resultType) {
		return this.client.handle(id(), resultType);
	}

	/**
	 * Lists the attributes in which this call differs from an expected call of the same
	 * task. An option that the expected call leaves unset matches any value.
	 */
	List<String> differences(CallOptions options, EncodedCall expected) {
		Message wanted = MessageCodec.decode(expected.task().data());
		Map<String, Boolean> same = new LinkedHashMap<>();
		same.put("arguments", canonical(wanted).equals(canonical(this.message)));
		same.put("queue", matches(options.queue(), queue()));
		same.put("priority", matches(options.priority(), priority()));
		same.put("delay", matches(options.delay(), delay()));
		same.put("eta", matches(options.eta(), Objects.requireNonNullElse(this.call.task().eta(), dueAt())));
		same.put("id", matches(options.id(), id()));
		same.put("headers", headers().entrySet().containsAll(options.headers().entrySet()));
		same.put("key", matches(expected.task().uniqueKey(), this.call.task().uniqueKey()));
		same.put("retry policy", matches(wanted.retry(), this.message.retry()));
		same.put("timeout", matches(wanted.timeout(), this.message.timeout()));
		same.put("limit key", matches(wanted.limitKey(), limitKey()));
		same.put("fairness key", matches(wanted.fairnessKey(), fairnessKey()));
		same.put("expiry", matches(wanted.expiry(), expiry()));
		same.put("cost", matches(wanted.cost(), this.message.cost()));
		same.values().removeIf(Boolean::booleanValue);
		return List.copyOf(same.keySet());
	}

	private static boolean matches(@Nullable Object expected, @Nullable Object actual) {
		return expected == null || expected.equals(actual);
	}

	// Arguments are compared as JSON, so that their classes need no equals method.
	private List<String> canonical(Message of) {
		return (this.definition != null) ? this.definition.signature().canonicalArguments(of.args())
				: of.args()
					.stream()
					.map((json) -> this.values.writeCanonical(this.values.read(json, Object.class), Object.class))
					.toList();
	}

	@Override
	public String toString() {
		return name() + "(" + String.join(", ", this.message.args()) + ") in queue '" + queue() + "'"
				+ (delay().isZero() ? "" : " after " + Durations.describe(delay()));
	}

}
