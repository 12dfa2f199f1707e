package io.chicory.internal.cli;

import java.util.List;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import io.chicory.TaskCall;
import io.chicory.TaskState;
import io.chicory.admin.QueueInfo;
import io.chicory.testing.App;
import io.chicory.testing.Apps;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Tests the output and exit codes of the short-lived commands, such as {@code enqueue}
 * and {@code dlq}.
 */
class AdminCommandTests {

	private final Apps apps = new Apps();

	private final TestShell shell = new TestShell(this.apps, CommandTestTasks.class);

	private final App app = this.apps.start(CommandTestTasks.class);

	@AfterEach
	void close() {
		this.apps.close();
	}

	@Test
	void numbersKeepEveryDigitOnTheWayThereAndBack() {
		String exact = "[-9007199254740993,0.12345678901234567890123450]";
		TestShell.CommandResult run = this.shell
			.run("chicory enqueue echo -9007199254740993 0.12345678901234567890123450 --id exact --wait 30")
			.assertExitCode(0);
		assertThat(run.out().strip()).isEqualTo(exact);
		assertThat(this.shell.run("chicory status exact --json").assertExitCode(0).out())
			.contains("\"result\":" + exact, "\"state\":\"SUCCESS\"");
	}

	@Test
	void enqueueTakesItsOptionsAndAddsAnIdOnce() {
		String line = "chicory enqueue foreign {\"a\":1.50} null -q other --delay 1h --priority high --id one";
		assertThat(this.shell.run(line).assertExitCode(0).out().strip()).isEqualTo("one");
		assertThat(this.shell.run(line + " --json").assertExitCode(0).out().strip())
			.isEqualTo("{\"id\":\"one\",\"duplicate\":true}");
		assertThat(this.shell.run("chicory status one").assertExitCode(0).out()).containsIgnoringWhitespaces(
				"Queue other", "State SCHEDULED", "Priority HIGH", "Arguments [{\"a\":1.50},null]");
		assertThat(this.shell.run("chicory queues").assertExitCode(0).out())
			.containsPattern("other +0 +1 +0 +0 +0 +0 +- +no");
	}

	@Test
	void exitCodeTellsWhatBecameOfATask() {
		assertThat(this.shell.run("chicory enqueue nothing --wait 30 --json")
			.assertExitCode(0)
			.json()
			.get("result")
			.isNull()).isTrue();
		assertThat(this.shell.run("chicory enqueue fail \"boom\" --wait 30 --json")
			.assertExitCode(1)
			.json()
			.get("error")
			.asString()).contains("boom");
		assertThat(this.shell.run("chicory enqueue echo 1.5 1").assertExitCode(2).err()).contains("argument 1 (whole)");
		assertThat(this.shell.run("chicory enqueue ecko").assertExitCode(3).err()).contains("no task 'ecko'");
		assertThat(this.shell.run("chicory status -- --no.such=id").assertExitCode(3).err())
			.contains("'--no.such=id' is not known");
	}

	@Test
	void workersAreListedAndStaleOnesRemoved() {
		String id = this.app.worker().stats().workerId();
		this.app.worker().stop();
		assertThat(this.shell.run("chicory cleanup --json").assertExitCode(0).json().get("removed").asInt()).isZero();
		assertThat(this.shell.run("chicory workers").assertExitCode(0).out()).contains(id, "stopped");
		assertThat(this.shell.run("chicory cleanup --stale-seconds 0").assertExitCode(0).out()).contains("Removed 1 ");
		assertThat(this.shell.run("chicory workers --json").assertExitCode(0).out().strip()).isEqualTo("[]");
	}

	@Test
	void usersTextCannotSteerTheTerminal() {
		String text = "a\u001b[2J\u009b\u007f\r\u202e\udb40\udc01%s é";
		String id = this.app.failureOf(TaskCall.named("fail", text)).getTaskId();
		TestShell.CommandResult json = this.shell.run("chicory dlq list --json").assertExitCode(0);
		assertThat(json.json().at("/0/arguments/0").asString()).isEqualTo(text);
		assertThat(List.of(json.out(), this.shell.run("chicory dlq list").out(),
				this.shell.run("chicory status", id).out(), this.shell.run("chicory", text).err()))
			.allSatisfy((output) -> assertThat(output).containsIgnoringCase("\\u001b[2J")
				.doesNotContainPattern("[\\p{Cc}\\p{Cf}&&[^\\n]]"));
	}

	@Test
	void deadLettersAreChosenByKey() {
		this.app.failureOf(TaskCall.named("fail", "x").withId("a").withFairnessKey("acme"));
		this.app.failureOf(TaskCall.named("fail", "x").withId("b").withFairnessKey("other"));
		assertThat(listed("--fairness-key acme")).containsExactly("a");
		assertThat(this.shell.run("chicory status a").out()).containsIgnoringWhitespaces("Fairness key acme");
		assertThat(this.shell.run("chicory dlq delete --limit-key acme --yes").assertExitCode(0).out())
			.contains("Deleted 0 ");
		assertThat(this.shell.run("chicory dlq delete --fairness-key acme --yes").assertExitCode(0).out())
			.contains("Deleted 1 ");
		assertThat(listed("--all")).containsExactly("b");
	}

	@Test
	void deadLettersAreChosenByIdOrFilter() {
		createDeadLetters("fail", "a", "b", "c");
		createDeadLetters("bounce", "d", "e");
		this.app.worker().stop();
		assertThat(listed("--task bounce")).containsExactly("d", "e");
		assertThat(listed("--error java.lang.IllegalStateException --argument b")).containsExactly("b");
		assertThat(listed("e a")).containsExactly("e", "a");
		assertThat(this.shell.run("chicory dlq list --limit 4").assertExitCode(0).err()).contains("more than these 4");
		assertThat(this.shell.run("chicory dlq replay d d gone --json").assertExitCode(3).out().strip())
			.isEqualTo("{\"notFound\":[\"gone\"],\"replayed\":1}");
		assertThat(this.app.admin().handle("d").state()).isEqualTo(TaskState.PENDING);
		this.shell.run("chicory dlq delete a -q mail --yes").assertExitCode(3);
		this.shell.run("chicory dlq delete --argument b --yes").assertExitCode(0);
		this.shell.run("chicory dlq purge -q mail --yes").assertExitCode(0);
		assertThat(listed("--all")).containsExactly("a", "c");
	}

	@ParameterizedTest
	@ValueSource(strings = { "delete --task fail", "delete a b", "purge --all" })
	void deletingAsksOnATerminal(String command) {
		createDeadLetters("fail", "a", "b");
		assertThat(this.shell.typing("\n").run("chicory dlq " + command).assertExitCode(1).err())
			.contains("Delete 2 dead letter(s) for good?");
		assertThat(this.app.admin().countDeadLetters("default")).isEqualTo(2);
		assertThat(this.shell.typing("y\n").run("chicory dlq " + command).assertExitCode(0).out())
			.contains("Deleted 2 ");
		assertThat(this.app.admin().countDeadLetters("default")).isZero();
	}

	@Test
	void mistypedQueueDoesNotPassForAnEmptyOne() {
		for (String command : List.of("list", "replay", "purge --yes")) {
			assertThat(this.shell.run("chicory dlq " + command + " -q mial").assertExitCode(3).err())
				.contains("no queue 'mial'");
		}
	}

	@Test
	void longReplayShowsProgressOnlyOnATerminal() {
		createDeadLetters("fail", IntStream.range(0, 300).mapToObj((i) -> "f" + i).toArray(String[]::new));
		createDeadLetters("bounce", IntStream.range(0, 300).mapToObj((i) -> "b" + i).toArray(String[]::new));
		this.app.worker().stop();
		assertThat(this.shell.typing("").run("chicory dlq replay --task fail").assertExitCode(0).err())
			.contains("-] 250/300", "#] 300/300");
		TestShell.CommandResult script = this.shell.run("chicory dlq replay --all").assertExitCode(0);
		assertThat(script.err()).isEmpty();
		assertThat(script.out()).contains("Replayed 300 ");
		assertThat(this.app.admin().queues()).extracting(QueueInfo::ready).containsExactly(300L, 300L);
	}

	private void createDeadLetters(String task, String... ids) {
		for (String id : ids) {
			this.app.failureOf(TaskCall.named(task, id).withId(id));
		}
	}

	private List<String> listed(String filter) {
		return this.shell.run("chicory dlq list --json " + filter)
			.assertExitCode(0)
			.json()
			.valueStream()
			.map((letter) -> letter.get("id").asString())
			.toList();
	}

}
