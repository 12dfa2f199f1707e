package io.chicory.internal.task;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletionStage;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JavaType;
import tools.jackson.databind.type.TypeBindings;
import tools.jackson.databind.type.TypeFactory;

import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.KotlinDetector;
import org.springframework.core.MethodParameter;
import org.springframework.core.Nullness;
import org.springframework.util.ClassUtils;

import io.chicory.TaskContext;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.message.ValueException;
import io.chicory.internal.support.Names;

/**
 * A task method's parameters and result, and their way to and from JSON. Values that do
 * not fit are refused with a {@link Mismatch}.
 */
public final class TaskSignature {

	private final Class<?> owner;

	private final Method method;

	private final ValueCodec values;

	private final boolean takesContext;

	private final List<Slot> slots = new ArrayList<>();

	private final JavaType resultType;

	TaskSignature(Class<?> owner, Method method, ValueCodec values) {
		this.owner = owner;
		this.method = method;
		this.values = values;
		this.takesContext = method.getParameterCount() > 0 && method.getParameterTypes()[0] == TaskContext.class;
		TypeFactory types = TypeFactory.createDefaultInstance();
		TypeBindings bindings = types.constructType(owner).findSuperType(method.getDeclaringClass()).getBindings();
		@Nullable String[] names = new DefaultParameterNameDiscoverer().getParameterNames(method);
		for (int i = this.takesContext ? 1 : 0; i < method.getParameterCount(); i++) {
			this.slots.add(new Slot(this.slots.size() + 1, (names != null) ? names[i] : null,
					types.resolveMemberType(method.getGenericParameterTypes()[i], bindings),
					isOptional(new MethodParameter(method, i))));
		}
		JavaType returned = types.resolveMemberType(method.getGenericReturnType(), bindings);
		this.resultType = returnsStage() ? returned.containedTypeOrUnknown(0) : returned;
	}

	// Spring counts a Kotlin parameter with a default as optional, but reflection would
	// pass it null or zero.
	private static boolean isOptional(MethodParameter parameter) {
		return parameter.isOptional() && (!KotlinDetector.isKotlinType(parameter.getDeclaringClass())
				|| parameter.getParameterType() == Optional.class
				|| Nullness.forMethodParameter(parameter) == Nullness.NULLABLE);
	}

	public Class<?> owner() {
		return this.owner;
	}

	public Method method() {
		return this.method;
	}

	public boolean returnsStage() {
		return CompletionStage.class.isAssignableFrom(this.method.getReturnType());
	}

	/** Returns the type of the value, which for a stage is what it completes with. */
	public JavaType resultType() {
		return this.resultType;
	}

	/** Puts the context before the arguments, if the method takes one. */
	public @Nullable Object[] parameters(@Nullable TaskContext context, List<@Nullable Object> arguments) {
		int offset = this.takesContext ? 1 : 0;
		@Nullable Object[] parameters = new Object[arguments.size() + offset];
		if (this.takesContext) {
			parameters[0] = context;
		}
		for (int i = 0; i < arguments.size(); i++) {
			parameters[i + offset] = arguments.get(i);
		}
		return parameters;
	}

	List<String> write(List<@Nullable Object> arguments) {
		checkNotTooMany(arguments.size());
		List<String> json = new ArrayList<>(arguments.size());
		for (int i = 0; i < arguments.size(); i++) {
			Slot slot = this.slots.get(i);
			try {
				json.add(write(arguments.get(i), slot.type()));
			}
			catch (ValueException ex) {
				throw new Mismatch(slot + " " + ex.getMessage());
			}
		}
		return json;
	}

	/**
	 * Rewrites arguments that fit, so that those which a task would find equal have the
	 * same text.
	 */
	public List<String> canonical(List<String> args) {
		List<@Nullable Object> arguments = read(args, Map.of());
		return this.slots.stream()
			.map((slot) -> this.values.writeCanonical(arguments.get(slot.position() - 1), slot.type()))
			.toList();
	}

	/**
	 * Refuses an instance of a subclass that would arrive as its parameter's class,
	 * without its own data.
	 */
	void checkClassesAreKept(List<@Nullable Object> sent, List<@Nullable Object> received) {
		for (int i = 0; i < sent.size(); i++) {
			Object argument = sent.get(i);
			Object copy = received.get(i);
			if (argument != null && copy != null && copy.getClass() != argument.getClass()
					&& copy.getClass().getClassLoader() != null && !copy.getClass().isArray()
					&& copy.getClass().isInstance(argument)
					&& Stream
						.<Class<?>>iterate(ClassUtils.getUserClass(argument), (type) -> type != copy.getClass(),
								Class::getSuperclass)
						.anyMatch(TaskSignature::hasOwnData)) {
				throw new Mismatch(
						this.slots.get(i) + " is a " + argument.getClass().getSimpleName() + ", but would arrive as a "
								+ copy.getClass().getSimpleName() + ". Give that class @JsonTypeInfo");
			}
		}
	}

	private static boolean hasOwnData(Class<?> type) {
		return Stream.of(type.getDeclaredFields())
			.anyMatch((field) -> !Modifier.isStatic(field.getModifiers()) && !field.isSynthetic()
					&& !field.getName().startsWith("$"));
	}

	public boolean takesContext() {
		return this.takesContext;
	}

	String writeResult(@Nullable Object value) {
		try {
			return write(value, this.resultType);
		}
		catch (ValueException ex) {
			throw new Mismatch("its result " + ex.getMessage());
		}
	}

	// The declared type gives the elements of a collection their type names. A call by
	// name may pass any value with fitting JSON, such as integers for longs.
	private String write(@Nullable Object value, JavaType declared) {
		if (!declared.getRawClass().isInstance(value)) {
			return this.values.write(value, Object.class);
		}
		try {
			return this.values.write(value, declared);
		}
		catch (ValueException ex) {
			return this.values.write(value, Object.class);
		}
	}

	List<@Nullable Object> read(List<String> args, Map<String, String> kwargs) {
		checkNotTooMany(args.size());
		List<@Nullable Object> arguments = new ArrayList<>(this.slots.size());
		kwargs.keySet().forEach((name) -> checkKeyword(name, args.size()));
		for (Slot slot : this.slots) {
			String json = (slot.position() <= args.size()) ? args.get(slot.position() - 1)
					: (slot.name() != null) ? kwargs.get(slot.name()) : null;
			if (json == null && !slot.optional()) {
				throw new Mismatch(slot + " is missing");
			}
			try {
				arguments.add(this.values.read((json != null) ? json : "null", slot.type()));
			}
			catch (ValueException ex) {
				throw new Mismatch(slot + " " + ex.getMessage());
			}
		}
		return Collections.unmodifiableList(arguments);
	}

	private void checkNotTooMany(int count) {
		if (count > this.slots.size()) {
			throw new Mismatch("it takes " + this.slots.size() + " argument(s), but was given " + count);
		}
	}

	private void checkKeyword(String name, int positional) {
		for (Slot slot : this.slots) {
			if (slot.name() == null) {
				throw new Mismatch(
						"kwargs need parameter names. Compile " + this.owner.getSimpleName() + " with -parameters");
			}
			if (name.equals(slot.name())) {
				if (slot.position() <= positional) {
					throw new Mismatch(slot + " is in both args and kwargs");
				}
				return;
			}
		}
		throw new Mismatch("it has no parameter " + Names.quote(name));
	}

	@Override
	public String toString() {
		return ClassUtils.getShortName(this.owner) + "." + this.method.getName();
	}

	private record Slot(int position, @Nullable String name, JavaType type, boolean optional) {

		@Override
		public String toString() {
			return "argument " + this.position + ((this.name != null) ? " (" + this.name + ")" : "");
		}

	}

	/**
	 * Says how values and a signature differ, without quoting the values.
	 */
	static final class Mismatch extends RuntimeException {

		Mismatch(String reason) {
			super(reason);
		}

	}

}
