package io.chicory.internal.client;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.CallOptions;
import io.chicory.TaskCall;
import io.chicory.TaskValidationException;
import io.chicory.admin.TaskInfo;
import io.chicory.internal.message.EncodedValue;
import io.chicory.internal.message.Message;
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.message.TaskIds;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;
import io.chicory.internal.store.CurrentTask;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.UniqueKey;
import io.chicory.internal.support.Names;
import io.chicory.internal.task.TaskDefinition;
import io.chicory.internal.task.TaskRegistry;

/**
 * Validates a {@link TaskCall} and encodes it for the broker: merges the call's options
 * with the task's settings, and writes the arguments into a JSON message. The client,
 * schedules and workflows all enqueue through this class.
 */
public final class CallEncoder {

	private final TaskRegistry registry;

	private final ValueCodec values;

	private final EnqueueInterceptors interceptors;

	public CallEncoder(TaskRegistry registry, ValueCodec values, EnqueueInterceptors interceptors) {
		this.registry = registry;
		this.values = values;
		this.interceptors = interceptors;
	}

	/**
	 * Passes a call through the application's interceptors. Do this once for each call
	 * that is to be enqueued, on the caller's thread.
	 */
	public InterceptedCall intercept(TaskCall<?> call) {
		Assert.notNull(call, "call must not be null");
		return this.interceptors.apply(call);
	}

	/**
	 * Encodes a call as it is, for a comparison. No interceptor sees the call.
	 * @throws TaskValidationException if the call's options or arguments are invalid
	 */
	public EncodedCall encode(TaskCall<?> call) {
		Assert.notNull(call, "call must not be null");
		return encode(new InterceptedCall(call, call));
	}

	/**
	 * Encodes a call, with a new id unless the caller has assigned one.
	 * @throws TaskValidationException if the call's options or arguments are invalid
	 */
	EncodedCall encode(InterceptedCall call) {
		String assignedId = call.call().options().id();
		CurrentTask.warnIfOwnId(assignedId);
		return encode(call, Objects.requireNonNullElseGet(assignedId, TaskIds::next), null);
	}

	/**
	 * Encodes the call of a workflow's child task.
	 * @param parent the id of the workflow that waits for the child
	 * @throws TaskValidationException if the call's options or arguments are invalid
	 */
	public EncodedCall encodeChild(InterceptedCall call, String id, String parent) {
		EncodedCall encoded = encode(call, id, parent);
		check(encoded.name(), call, CallRules::forChild);
		return encoded;
	}

	/**
	 * Encodes the call that a schedule's runs copy, with a placeholder for their ids.
	 * @throws TaskValidationException if the call's options or arguments are invalid
	 */
	public EncodedCall encodeForSchedule(InterceptedCall call) {
		return encode(call, "-", null);
	}

	/**
	 * Returns the JSON of each argument for a stored task, such as a dead letter that is
	 * replayed with other arguments.
	 * @throws TaskValidationException if the arguments are invalid
	 */
	public List<String> encodeArguments(String name, List<@Nullable Object> arguments) {
		return jsonOf(name, write(name, this.registry.definition(new TaskCall.Target.Named(name)), arguments));
	}

	private EncodedCall encode(InterceptedCall intercepted, String id, @Nullable String parent) {
		TaskCall<?> call = intercepted.call();
		TaskDefinition definition = this.registry.definition(call.target());
		TaskInfo task = (definition != null) ? definition.info()
				: this.registry.undeclaredTaskInfo(call.target().toString());
		if (!Names.isIdentifier(task.name())) {
			throw invalidCall(task.name(), "its name must be " + Names.IDENTIFIER_RULE);
		}
		check(task.name(), intercepted, CallRules::forAnyCall);
		if (definition != null && task.limit() == null) {
			check(task.name(), intercepted, CallRules::forTaskWithoutLimit);
		}
		CallOptions options = call.options();
		String queue = Objects.requireNonNullElse(options.queue(), task.queue());
		List<EncodedValue> encoded = write(task.name(), definition, call.arguments());
		List<String> arguments = jsonOf(task.name(), encoded);
		Message message = Message.of(id, task.name(), arguments, options, parent);
		if (definition == null && task.limit() == null && options.fairnessKey() != null) {
			// The task may have a limit that only its workers know. A worker of the first
			// format would take the fairness key's permit for one of that limit.
			message = message.withNewestVersion();
		}
		UniqueKey key = UniqueKeyFactory.create(task.name(), options,
				() -> identifyArguments(definition, call.arguments(), encoded, arguments));
		NewTask stored = new NewTask(id, options.id() != null,
				Objects.requireNonNullElse(options.priority(), task.priority()),
				Objects.requireNonNullElse(options.delay(), Duration.ZERO), options.eta(), MessageCodec.encode(message),
				key, this.registry.limits().permitRequest(task, queue, message))
			.withExpiry(options.expiry());
		TaskCall<?> original = intercepted.original();
		return new EncodedCall(task.name(), queue, stored, original.target().equals(call.target())
				? resultDecoder(original, definition, task) : resultDecoder(original));
	}

	private static void check(String name, InterceptedCall call, Function<CallOptions, @Nullable String> rule) {
		String problem = call.findProblem(rule);
		if (problem != null) {
			throw invalidCall(name, problem);
		}
	}

	/**
	 * Lists the texts from which a unique key is made: the canonical JSON of each
	 * argument, and then a fingerprint of each argument that its JSON holds only in part.
	 */
	private List<String> identifyArguments(@Nullable TaskDefinition definition, List<@Nullable Object> arguments,
			List<EncodedValue> encoded, List<String> json) {
		List<String> texts = new ArrayList<>((definition != null) ? definition.signature().canonicalArguments(json)
				: arguments.stream().map((argument) -> this.values.writeCanonical(argument, Object.class)).toList());
		for (int i = 0; i < encoded.size(); i++) {
			if (encoded.get(i).partial()) {
				texts.add("\n" + i + ":" + this.values.fingerprint(arguments.get(i)));
			}
		}
		return texts;
	}

	private List<EncodedValue> write(String name, @Nullable TaskDefinition definition,
			List<@Nullable Object> arguments) {
		return (definition != null) ? definition.writeArguments(arguments) : writeUntyped(name, arguments);
	}

	private List<String> jsonOf(String name, List<EncodedValue> arguments) {
		List<String> json = new ArrayList<>(arguments.size());
		arguments.forEach((argument) -> json.add(argument.json()));
		try {
			this.values.checkTotalSize(json);
			return json;
		}
		catch (ValueException ex) {
			throw invalidCall(name, "the JSON of its arguments " + ex.getMessage());
		}
	}

	/**
	 * Writes the arguments of a task that this application does not declare, so that
	 * their parameter types are not known.
	 */
	private List<EncodedValue> writeUntyped(String name, List<@Nullable Object> arguments) {
		List<EncodedValue> encoded = new ArrayList<>();
		try {
			long chars = 0;
			// Writing stops past the maximum size, since the call is rejected anyway.
			for (int i = 0; i < arguments.size() && chars <= this.values.maxBytes(); i++) {
				encoded.add(this.values.encodeUntyped(arguments.get(i)));
				chars += encoded.get(i).json().length();
			}
			return encoded;
		}
		catch (ValueException ex) {
			throw invalidCall(name, "argument " + (encoded.size() + 1) + " " + ex.getMessage());
		}
	}

	public ResultDecoder resultDecoder(TaskCall<?> call) {
		return resultDecoder(call, this.registry.definition(call.target()), this.registry.info(call.target()));
	}

	private static ResultDecoder resultDecoder(TaskCall<?> call, @Nullable TaskDefinition definition, TaskInfo task) {
		if (call.resultType() != null || definition == null) {
			return new ResultDecoder(Objects.requireNonNullElse(call.resultType(), Object.class), false,
					task.ignoreResult());
		}
		// A method reference types the handle as the method's return type, so a method
		// that returns a stage must yield a stage here too.
		boolean stage = call.target() instanceof TaskCall.Target.Referenced && definition.signature().returnsStage();
		return new ResultDecoder(definition.signature().resultType(), stage, task.ignoreResult());
	}

	private static TaskValidationException invalidCall(String name, String reason) {
		return new TaskValidationException("Task " + Names.quote(name) + ": " + reason + ".");
	}

}
