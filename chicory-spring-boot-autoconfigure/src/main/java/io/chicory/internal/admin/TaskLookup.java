package io.chicory.internal.admin;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

import org.jspecify.annotations.Nullable;

import io.chicory.TaskState;
import io.chicory.TaskUpdate;
import io.chicory.admin.TaskDetails;
import io.chicory.admin.TaskSummary;
import io.chicory.internal.message.Dossier;
import io.chicory.internal.message.EntryKind;
import io.chicory.internal.message.Failure;
import io.chicory.internal.message.TaskResult;
import io.chicory.internal.message.WorkflowJson;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.StoredResults;
import io.chicory.internal.store.TaskStatus;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.support.Names;
import io.chicory.internal.workflow.Decisions;
import io.chicory.internal.workflow.Family;

/**
 * Gathers all that the stores know of one task.
 */
final class TaskLookup {

	private static final int LONGEST_JSON = 100_000;

	private static final int MOST_STEPS = 1_000;

	private static final int MOST_CHILDREN = 100;

	private final Broker broker;

	TaskLookup(Broker broker) {
		this.broker = broker;
	}

	Optional<TaskDetails> find(String id) {
		// It may move between being found and being read.
		for (int attempt = 0; attempt < 3 && Names.isLabel(id); attempt++) {
			TaskStatus status = Futures.await(this.broker.find(id, null));
			if (status instanceof TaskStatus.Unknown) {
				break;
			}
			Optional<TaskDetails> details = (status instanceof TaskStatus.Ended ended)
					? Optional.of(ended(id, ended.result()))
					: (status instanceof TaskStatus.Live live)
							? Futures.await(this.broker.inspector().inspect(live.queue(), id))
								.map((task) -> queued(Match.of(live.queue(), task)))
							: dead(id);
			if (details.isPresent()) {
				return details;
			}
		}
		return Optional.empty();
	}

	private Optional<TaskDetails> dead(String id) {
		return Futures.await(this.broker.queues())
			.stream()
			.flatMap((queue) -> Futures.await(this.broker.deadLetters().find(queue, id)).stream())
			.findFirst()
			.map((letter) -> queued(Match.of(letter)));
	}

	private TaskDetails queued(Match match) {
		Dossier message = match.dossier();
		String id = match.summary().id();
		Journal journal = Futures.await(this.broker.inspector().journal(match.queue(), id, false));
		return new TaskDetails(match.summary(), Match.cut(message.arguments(), LONGEST_JSON), message.headers(),
				(match.sighting() != null) ? match.sighting().worker() : null, message.string("parent_id"),
				message.attempts(), (match.letter() != null) ? match.letter().trace() : message.string("last_trace"),
				null, List.of(), progress(match.queue(), id), steps(journal), children(journal));
	}

	private TaskDetails ended(String id, byte[] stored) {
		TaskResult result = TaskResult.decode(id, stored);
		Dossier origin = Dossier.of(stored);
		Failure failure = result.failure();
		String queue = Optional.ofNullable(origin.string("queue")).filter(Names::isQueue).orElse(null);
		Journal journal = (queue != null) ? Futures.await(this.broker.inspector().journal(queue, id, true))
				: new Journal(Map.of(), "");
		TaskSummary summary = new TaskSummary(id, origin.string("task_name"), queue, result.state(), null, false,
				origin.retries(), Instant.ofEpochMilli(Math.round(StoredResults.finishedAt(stored) * 1000)), null,
				(failure != null) ? failure.type() : null, (failure != null) ? failure.message() : null);
		return new TaskDetails(summary, null, Map.of(), null, origin.string("parent_id"), origin.attempts(),
				(failure != null) ? failure.trace() : null,
				(result.state() == TaskState.SUCCESS) ? Match.cut(result.value(), LONGEST_JSON) : null,
				result.warnings(), (queue != null) ? progress(queue, id) : null, steps(journal), children(journal));
	}

	private TaskUpdate.@Nullable Progress progress(String queue, String id) {
		UpdateStore.Numbered latest = Futures.await(this.broker.updates().read(queue, id, 0, 0)).progress();
		return (latest != null) ? WorkflowJson.progress(latest.number(), latest.update().json()) : null;
	}

	private static List<TaskDetails.Step> steps(Journal journal) {
		return journal.entries()
			.entrySet()
			.stream()
			.map((entry) -> step(entry.getKey(), entry.getValue()))
			.sorted(Comparator.comparing(TaskDetails.Step::time).thenComparing((step) -> !step.done()))
			.limit(MOST_STEPS)
			.toList();
	}

	private static TaskDetails.Step step(String stored, Journal.Entry entry) {
		EntryKind kind = EntryKind.of(stored);
		Journal.Wait wait = entry.waiting();
		Optional<Journal.Arrived> first = entry.arrivals().stream().findFirst();
		String value = switch (kind) {
			case STEP -> entry.value();
			case SIGNAL -> first.map(Journal.Arrived::value).orElse(null);
			case APPROVAL -> (entry.value() != null) ? WorkflowJson.field(entry.value(), "description") : null;
			case SLEEP, CALL -> null;
		};
		Instant time = (entry.recordedAt() != null) ? entry.recordedAt()
				: wait.isOpened() ? wait.openedAt() : first.map(Journal.Arrived::at).orElse(Instant.EPOCH);
		return new TaskDetails.Step(kind.nameOf(stored), TaskDetails.Step.Kind.valueOf(kind.name()),
				kind == EntryKind.STEP || wait.over(), time, wait.deadline(), wait.count(), wait.needed(),
				Match.cut(value, Match.BRIEF), (kind == EntryKind.APPROVAL) ? Decisions.of(entry) : List.of());
	}

	private List<TaskDetails.Child> children(Journal journal) {
		List<CompletableFuture<TaskDetails.Child>> children = new ArrayList<>();
		journal.entries()
			.entrySet()
			.stream()
			.filter((entry) -> EntryKind.of(entry.getKey()) == EntryKind.CALL && entry.getValue().value() != null)
			.sorted(Comparator.comparing((entry) -> Objects.requireNonNull(entry.getValue().recordedAt())))
			.forEach((entry) -> {
				Family family = Family.parse(Objects.requireNonNull(entry.getValue().value()));
				Map<String, String> outcomes = Family.outcomes(entry.getValue());
				for (int i = 0; i < family.size() && children.size() < MOST_CHILDREN; i++) {
					String id = family.childId(i);
					String outcome = outcomes.get(Integer.toString(i));
					children.add(((outcome != null)
							? CompletableFuture.<TaskStatus>completedFuture(
									new TaskStatus.Ended(outcome.getBytes(StandardCharsets.UTF_8)))
							: this.broker.find(id, null))
						.thenApply((status) -> new TaskDetails.Child(EntryKind.CALL.nameOf(entry.getKey()), id,
								status.stateOf(id))));
				}
			});
		return Futures.await(Futures.all(children));
	}

}
