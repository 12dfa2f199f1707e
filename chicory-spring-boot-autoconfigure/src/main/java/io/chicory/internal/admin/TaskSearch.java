package io.chicory.internal.admin;

import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.chicory.TaskState;
import io.chicory.admin.DeadLetter;
import io.chicory.admin.TaskQuery;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Futures;
import io.chicory.internal.store.Inspector;
import io.chicory.internal.support.Names;

/**
 * One walk through the tasks that a query could match: queue by queue, and state by
 * state. Nothing is indexed by name or argument, as every task would pay for that.
 */
final class TaskSearch {

	private static final List<TaskState> STATES = List.of(TaskState.STARTED, TaskState.PENDING, TaskState.RETRY,
			TaskState.SCHEDULED, TaskState.WAITING, TaskState.DEAD_LETTERED);

	// Text that every JSON writer leaves as it is, so that the store can look for it.
	private static final Pattern PLAIN = Pattern.compile("[\\w .@:-]+");

	private static final Pattern CURSOR = Pattern.compile("([\\w.-]+) ([A-Z_]+) (.*)", Pattern.DOTALL);

	private static final int DEAD_LETTERS_AT_ONCE = 250;

	private final Broker broker;

	private final TaskQuery query;

	private final Deque<Part> parts = new ArrayDeque<>();

	private String position = "";

	private long examined;

	TaskSearch(Broker broker, TaskQuery query, @Nullable String cursor) {
		this.broker = broker;
		this.query = query;
		Set<String> queues = new TreeSet<>(
				(query.queue() != null) ? Set.of(Names.checkedQueue(query.queue())) : Futures.await(broker.queues()));
		queues.forEach((queue) -> STATES.stream()
			.filter((state) -> query.state() == null || state == query.state())
			.forEach((state) -> this.parts.add(new Part(queue, state))));
		if (cursor != null) {
			resume(cursor);
		}
	}

	private void resume(String cursor) {
		Matcher decoded = CURSOR.matcher(cursor.matches("[\\w-]+") && cursor.length() % 4 != 1
				? new String(Base64.getUrlDecoder().decode(cursor), StandardCharsets.UTF_8) : "");
		boolean readable = decoded.matches();
		while (readable && !isDone()
				&& !this.parts.element().toString().equals(decoded.group(1) + " " + decoded.group(2))) {
			this.parts.remove();
		}
		Assert.isTrue(readable && !isDone(), "That is not a cursor of this search");
		this.position = decoded.group(3);
	}

	/**
	 * Leaves out the tasks in a state.
	 */
	TaskSearch without(TaskState state) {
		this.parts.removeIf((part) -> part.state() == state);
		return this;
	}

	boolean isDone() {
		return this.parts.isEmpty();
	}

	long examined() {
		return this.examined;
	}

	@Nullable String cursor() {
		return isDone() ? null
				: Base64.getUrlEncoder()
					.withoutPadding()
					.encodeToString((this.parts.element() + " " + this.position).getBytes(StandardCharsets.UTF_8));
	}

	/**
	 * Looks a little further, and returns no more than so many matches.
	 */
	List<Match> next(int limit) {
		Part part = this.parts.element();
		return (part.state() == TaskState.DEAD_LETTERED) ? nextDeadLetters(part, limit) : nextTasks(part, limit);
	}

	private List<Match> nextTasks(Part part, int limit) {
		String text = Stream.of(this.query.argument(), this.query.name(), this.query.errorType())
			.filter((each) -> each != null && PLAIN.matcher(each).matches())
			.findFirst()
			.orElse("");
		Inspector.Scan scan = Futures
			.await(this.broker.inspector().scan(part.queue(), part.state(), this.position, text, limit));
		advance(scan.examined(), scan.next());
		return scan.tasks()
			.stream()
			.filter((task) -> task.state() == part.state())
			.map((task) -> Match.of(part.queue(), task))
			.filter((match) -> match.fits(this.query))
			.toList();
	}

	private List<Match> nextDeadLetters(Part part, int limit) {
		Assert.isTrue(this.position.isEmpty() || Names.isDeadLetterId(this.position),
				"That is not a cursor of this search");
		List<DeadLetter> letters = Futures.await(this.broker.deadLetters()
			.list(part.queue(), this.position.isEmpty() ? null : this.position, DEAD_LETTERS_AT_ONCE));
		List<Match> matches = new ArrayList<>();
		int seen = 0;
		while (seen < letters.size() && matches.size() < limit) {
			Optional.of(Match.of(letters.get(seen++)))
				.filter((match) -> match.fits(this.query))
				.ifPresent(matches::add);
		}
		advance(seen, (seen > 0) ? letters.get(seen - 1).id() : null);
		return matches;
	}

	private void advance(long count, @Nullable String next) {
		this.examined += count;
		this.position = Objects.requireNonNullElse(next, "");
		if (next == null) {
			this.parts.remove();
		}
	}

	private record Part(String queue, TaskState state) {

		@Override
		public String toString() {
			return this.queue + " " + this.state;
		}

	}

}
