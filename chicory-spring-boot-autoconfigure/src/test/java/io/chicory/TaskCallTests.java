package io.chicory;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Tests how a {@link TaskCall} resolves method references, compares with other calls, and
 * rejects wrong arguments at compile time.
 */
class TaskCallTests {

	@TempDir
	Path directory;

	@Test
	void allTwentyFormsResolveToTheirMethodAndKeepTheirArguments() {
		List<TaskCall<String>> values = List.of(TaskCall.of(Forms::value0), TaskCall.of(Forms::value1, "a"),
				TaskCall.of(Forms::value2, "a", 2), TaskCall.of(Forms::value3, "a", 2, 3L),
				TaskCall.of(Forms::value4, "a", 2, 3L, true), TaskCall.of(Forms::valueInContext0),
				TaskCall.of(Forms::valueInContext1, "a"), TaskCall.of(Forms::valueInContext2, "a", 2),
				TaskCall.of(Forms::valueInContext3, "a", 2, 3L), TaskCall.of(Forms::valueInContext4, "a", 2, 3L, true));
		List<TaskCall<Void>> actions = List.of(TaskCall.of(Forms::action0), TaskCall.of(Forms::action1, "a"),
				TaskCall.of(Forms::action2, "a", 2), TaskCall.of(Forms::action3, "a", 2, 3L),
				TaskCall.of(Forms::action4, "a", 2, 3L, true), TaskCall.of(Forms::actionInContext0),
				TaskCall.of(Forms::actionInContext1, "a"), TaskCall.of(Forms::actionInContext2, "a", 2),
				TaskCall.of(Forms::actionInContext3, "a", 2, 3L),
				TaskCall.of(Forms::actionInContext4, "a", 2, 3L, true));
		for (int i = 0; i < 10; i++) {
			int arity = i % 5;
			String suffix = ((i < 5) ? "" : "InContext") + arity;
			List<Object> arguments = List.<Object>of("a", 2, 3L, true).subList(0, arity);
			assertThat(values.get(i).target()).hasToString("Forms::value" + suffix);
			assertThat(values.get(i).arguments()).isEqualTo(arguments);
			assertThat(actions.get(i).target()).hasToString("Forms::action" + suffix);
			assertThat(actions.get(i).arguments()).isEqualTo(arguments);
		}
	}

	@Test
	void callsThatAreWrittenAlikeAreEqual() {
		assertThat(TaskCall.of(Forms::value1, "a").withQueue("q").withHeader("x", "1").withHeader("y", "2"))
			.isEqualTo(TaskCall.of(Forms::value1, "a").withHeader("y", "2").withHeader("x", "1").withQueue("q"))
			.hasSameHashCodeAs(
					TaskCall.of(Forms::value1, "a").withHeader("y", "2").withHeader("x", "1").withQueue("q"));
		assertThat(TaskCall.named("n", new byte[] { 1 }, null)).isEqualTo(TaskCall.named("n", new byte[] { 1 }, null))
			.hasSameHashCodeAs(TaskCall.named("n", new byte[] { 1 }, null));
	}

	@Test
	void anyDifferenceMakesCallsUnequal() {
		TaskCall<String> call = TaskCall.of(Forms::value1, "a");
		assertThat(List.<TaskCall<?>>of(call, TaskCall.of(Forms::value1, "b"), TaskCall.of(Forms::action1, "a"),
				TaskCall.named("Forms.value1", "a"), call.returning(Object.class), call.withQueue("q"),
				call.withPriority(Priority.LOW), call.withDelay(Duration.ZERO), call.withEta(Instant.EPOCH),
				call.withRetry(RetryPolicy.defaults()), call.withTimeout(Duration.ofSeconds(1)), call.withId("id"),
				call.withHeader("x", "1"), call.withHeader("x", "2")))
			.doesNotHaveDuplicates();
	}

	@Test
	void delayAndEtaReplaceEachOther() {
		TaskCall<Object> call = TaskCall.named("n");
		assertThat(call.withDelay(Duration.ofHours(1)).withEta(Instant.EPOCH)).isEqualTo(call.withEta(Instant.EPOCH));
		assertThat(call.withEta(Instant.EPOCH).withDelay(Duration.ofHours(1)))
			.isEqualTo(call.withDelay(Duration.ofHours(1)));
	}

	@Test
	void loneNullOrArrayIsOneArgument() {
		assertThat(TaskCall.named("n", (Object[]) null).arguments()).singleElement().isNull();
		assertThat(TaskCall.of(Forms::value1, null).arguments()).singleElement().isNull();
		assertThat(TaskCall.of(Forms::array, new String[] { "a", "b" }).arguments()).singleElement()
			.isEqualTo(new String[] { "a", "b" });
	}

	@Test
	void textOfACallHasNoData() {
		assertThat(TaskCall.named("n", "secret").withHeader("token", "secret"))
			.hasToString("TaskCall[n, 1 argument(s)]");
	}

	@Test
	void lambdaIsRefused() {
		assertRefused(() -> TaskCall.of((Forms forms) -> {
			return forms.value0();
		}), "A lambda cannot be enqueued");
	}

	@Test
	void boundReferenceIsRefused() {
		Echo echo = (text) -> text;
		assertRefused(() -> TaskCall.of(echo::echo), "'echo' is bound to an object");
	}

	@Test
	void staticMethodIsRefused() {
		assertRefused(() -> TaskCall.of(Forms::shared), "'shared' is static");
	}

	@Test
	void methodWithoutTheAnnotationIsRefused() {
		assertRefused(() -> TaskCall.of(Forms::plain), "Forms.plain is not annotated with @ChicoryTask");
	}

	@Test
	void rightTypesCompile() throws IOException {
		assertThat(errorsIn("TaskCall<String> call = TaskCall.of(Invoices::render, 42L, Locale.UK);")).isEmpty();
	}

	@ParameterizedTest
	@ValueSource(strings = { "TaskCall.of(Invoices::render, \"42\", Locale.UK);",
			"TaskCall.of(Invoices::render, Locale.UK, 42L);", "TaskCall.of(Invoices::render, 42L);",
			"TaskCall.of(Invoices::render, 42L, Locale.UK, 1);",
			"TaskCall<Integer> call = TaskCall.of(Invoices::render, 42L, Locale.UK);" })
	void wrongTypesDoNotCompile(String statement) throws IOException {
		assertThat(errorsIn(statement)).singleElement()
			.isIn("compiler.err.cant.apply.symbols", "compiler.err.prob.found.req");
	}

	private List<String> errorsIn(String statement) throws IOException {
		Path source = Files.writeString(this.directory.resolve("Invoices.java"), """
				import io.chicory.*;
				import java.util.Locale;
				abstract class Invoices {
					@ChicoryTask abstract String render(long id, Locale locale);
					void caller() { %s }
				}
				""".formatted(statement));
		JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
		DiagnosticCollector<JavaFileObject> diagnostics = new DiagnosticCollector<>();
		try (StandardJavaFileManager files = compiler.getStandardFileManager(null, null, null)) {
			compiler.getTask(null, files, diagnostics, List.of("-proc:none"), null, files.getJavaFileObjects(source))
				.call();
		}
		return diagnostics.getDiagnostics()
			.stream()
			.filter((each) -> each.getKind() == Diagnostic.Kind.ERROR)
			.map(Diagnostic::getCode)
			.toList();
	}

	private static void assertRefused(ThrowingCallable call, String cause) {
		assertThatIllegalArgumentException().isThrownBy(call)
			.withMessageContainingAll(cause, "Write TaskCall.of(Invoices::render, 42L)");
	}

	interface Echo {

		@ChicoryTask
		String echo(String text);

	}

	interface Forms {

		@ChicoryTask
		String value0();

		@ChicoryTask
		String value1(String a);

		@ChicoryTask
		String value2(String a, int b);

		@ChicoryTask
		String value3(String a, int b, long c);

		@ChicoryTask
		String value4(String a, int b, long c, boolean d);

		@ChicoryTask
		String valueInContext0(TaskContext context);

		@ChicoryTask
		String valueInContext1(TaskContext context, String a);

		@ChicoryTask
		String valueInContext2(TaskContext context, String a, int b);

		@ChicoryTask
		String valueInContext3(TaskContext context, String a, int b, long c);

		@ChicoryTask
		String valueInContext4(TaskContext context, String a, int b, long c, boolean d);

		@ChicoryTask
		void action0();

		@ChicoryTask
		void action1(String a);

		@ChicoryTask
		void action2(String a, int b);

		@ChicoryTask
		void action3(String a, int b, long c);

		@ChicoryTask
		void action4(String a, int b, long c, boolean d);

		@ChicoryTask
		void actionInContext0(TaskContext context);

		@ChicoryTask
		void actionInContext1(TaskContext context, String a);

		@ChicoryTask
		void actionInContext2(TaskContext context, String a, int b);

		@ChicoryTask
		void actionInContext3(TaskContext context, String a, int b, long c);

		@ChicoryTask
		void actionInContext4(TaskContext context, String a, int b, long c, boolean d);

		@ChicoryTask
		void array(String[] texts);

		void plain();

		static String shared(Forms forms) {
			return forms.value0();
		}

	}

}
