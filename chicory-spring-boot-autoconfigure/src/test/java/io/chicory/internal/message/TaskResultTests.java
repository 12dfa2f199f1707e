package io.chicory.internal.message;

import java.nio.charset.StandardCharsets;
import java.util.List;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.ChicoryException;
import io.chicory.TaskState;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

/**
 * Tests the stored JSON of a {@link TaskResult}.
 */
class TaskResultTests {

	@Property(seed = "1", tries = 300)
	void resultComesBackAsItWent(@ForAll("results") TaskResult result) {
		assertThat(TaskResult.decode("abc", result.encode("abc"))).usingRecursiveComparison().isEqualTo(result);
	}

	@Test
	void otherProgramsFindEveryFieldAndStoresFindTheStateFirst() {
		assertThat(TaskResult.success("9007199254740993", List.of()).encode("abc")).asString(StandardCharsets.UTF_8)
			.isEqualTo("""
					{"state":"SUCCESS","task_id":"abc","result":9007199254740993,"error":null,"traceback":null}""");
		assertThat(TaskResult.failure(TaskState.FAILURE, new StoredError("a.B", "no", "at x")).encode("abc"))
			.asString(StandardCharsets.UTF_8)
			.isEqualTo("""
					{"state":"FAILURE","task_id":"abc","result":null,"error":"a.B: no","traceback":"at x"}""");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "secret", "[]", "{}", "{\"state\":\"secret\"}",
			"{\"state\":\"FAILURE\",\"error\":[\"secret\"]}" })
	void foreignValueIsRefusedWithoutBeingQuoted(String stored) {
		assertThatExceptionOfType(ChicoryException.class)
			.isThrownBy(() -> TaskResult.decode("abc", JsonSamples.bytes(stored)))
			.withMessageStartingWith("The stored result of task abc cannot be read")
			.withMessageNotContaining("secret");
	}

	@Test
	void textOfAResultHasNoData() {
		assertThat(TaskResult.success("\"secret\"", List.of("secret"))).hasToString("TaskResult[SUCCESS]");
	}

	@Provide
	Arbitrary<TaskResult> results() {
		return Arbitraries.oneOf(Arbitraries.just(TaskResult.cancelled()),
				Combinators.combine(JsonSamples.json(), JsonSamples.texts().list().ofMaxSize(2))
					.as(TaskResult::success),
				Combinators
					.combine(Arbitraries.of(TaskState.FAILURE, TaskState.DEAD_LETTERED), JsonSamples.texts(),
							JsonSamples.texts())
					.as((state, message, trace) -> TaskResult.failure(state, new StoredError("a.B", message, trace))));
	}

}
