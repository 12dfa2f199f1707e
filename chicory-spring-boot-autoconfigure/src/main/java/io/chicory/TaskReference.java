package io.chicory;

import java.io.Serializable;

import org.jspecify.annotations.Nullable;

/**
 * Declares the functional interfaces that let {@link TaskCall} accept a method reference
 * such as {@code Invoices::render}, and let the compiler check the arguments.
 * Applications write the method reference, and never name these types. Chicory only
 * inspects a reference to find its method, and never invokes it.
 * <p>
 * In each interface, {@code T} is the type that has the method, {@code A} to {@code D}
 * are the types of the arguments, and {@code R} is the type of the result.
 */
public interface TaskReference extends Serializable {

	/** Refers to a task method that takes no arguments, and returns a value. */
	@FunctionalInterface
	interface Function0<T, R extends @Nullable Object> extends TaskReference {

		R call(T bean) throws Throwable;

	}

	/** Refers to a task method that takes one argument, and returns a value. */
	@FunctionalInterface
	interface Function1<T, A extends @Nullable Object, R extends @Nullable Object> extends TaskReference {

		R call(T bean, A a) throws Throwable;

	}

	/** Refers to a task method that takes two arguments, and returns a value. */
	@FunctionalInterface
	interface Function2<T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, A a, B b) throws Throwable;

	}

	/** Refers to a task method that takes three arguments, and returns a value. */
	@FunctionalInterface
	interface Function3<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, A a, B b, C c) throws Throwable;

	}

	/** Refers to a task method that takes four arguments, and returns a value. */
	@FunctionalInterface
	interface Function4<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, A a, B b, C c, D d) throws Throwable;

	}

	/** Refers to a task method that takes no arguments, and returns nothing. */
	@FunctionalInterface
	interface Action0<T> extends TaskReference {

		void call(T bean) throws Throwable;

	}

	/** Refers to a task method that takes one argument, and returns nothing. */
	@FunctionalInterface
	interface Action1<T, A extends @Nullable Object> extends TaskReference {

		void call(T bean, A a) throws Throwable;

	}

	/** Refers to a task method that takes two arguments, and returns nothing. */
	@FunctionalInterface
	interface Action2<T, A extends @Nullable Object, B extends @Nullable Object> extends TaskReference {

		void call(T bean, A a, B b) throws Throwable;

	}

	/** Refers to a task method that takes three arguments, and returns nothing. */
	@FunctionalInterface
	interface Action3<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object>
			extends TaskReference {

		void call(T bean, A a, B b, C c) throws Throwable;

	}

	/** Refers to a task method that takes four arguments, and returns nothing. */
	@FunctionalInterface
	interface Action4<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object>
			extends TaskReference {

		void call(T bean, A a, B b, C c, D d) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and no arguments, and returns a value.
	 */
	@FunctionalInterface
	interface ContextFunction0<T, R extends @Nullable Object> extends TaskReference {

		R call(T bean, TaskContext context) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and one argument, and returns a value.
	 */
	@FunctionalInterface
	interface ContextFunction1<T, A extends @Nullable Object, R extends @Nullable Object> extends TaskReference {

		R call(T bean, TaskContext context, A a) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and two arguments, and returns a
	 * value.
	 */
	@FunctionalInterface
	interface ContextFunction2<T, A extends @Nullable Object, B extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, TaskContext context, A a, B b) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and three arguments, and returns a
	 * value.
	 */
	@FunctionalInterface
	interface ContextFunction3<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, TaskContext context, A a, B b, C c) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and four arguments, and returns a
	 * value.
	 */
	@FunctionalInterface
	interface ContextFunction4<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object, R extends @Nullable Object>
			extends TaskReference {

		R call(T bean, TaskContext context, A a, B b, C c, D d) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and no arguments, and returns nothing.
	 */
	@FunctionalInterface
	interface ContextAction0<T> extends TaskReference {

		void call(T bean, TaskContext context) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and one argument, and returns nothing.
	 */
	@FunctionalInterface
	interface ContextAction1<T, A extends @Nullable Object> extends TaskReference {

		void call(T bean, TaskContext context, A a) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and two arguments, and returns
	 * nothing.
	 */
	@FunctionalInterface
	interface ContextAction2<T, A extends @Nullable Object, B extends @Nullable Object> extends TaskReference {

		void call(T bean, TaskContext context, A a, B b) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and three arguments, and returns
	 * nothing.
	 */
	@FunctionalInterface
	interface ContextAction3<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object>
			extends TaskReference {

		void call(T bean, TaskContext context, A a, B b, C c) throws Throwable;

	}

	/**
	 * Refers to a task method that takes a context and four arguments, and returns
	 * nothing.
	 */
	@FunctionalInterface
	interface ContextAction4<T, A extends @Nullable Object, B extends @Nullable Object, C extends @Nullable Object, D extends @Nullable Object>
			extends TaskReference {

		void call(T bean, TaskContext context, A a, B b, C c, D d) throws Throwable;

	}

}
