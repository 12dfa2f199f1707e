package io.chicory.internal.admin;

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
import io.chicory.internal.message.MessageCodec;
import io.chicory.internal.store.Broker;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Names;
import io.chicory.internal.support.Utf8;

/**
 * Scans the broker for the tasks that match a {@link TaskQuery}, queue by queue and state
 * by state, and can resume from a cursor. There is no index by name, argument or key,
 * because every enqueue would have to pay for it.
 */
final class TaskSearch {

	private static final List<TaskState> STATES = List.of(TaskState.STARTED, TaskState.PENDING, TaskState.RETRY,
			TaskState.SCHEDULED, TaskState.WAITING, TaskState.DEAD_LETTERED);

	private static final Pattern CURSOR = Pattern.compile("([\\w.-]+) ([A-Z_]+) (.*)", Pattern.DOTALL);

	private static final int DEAD_LETTER_PAGE_SIZE = 250;

	private final Broker broker;

	private final TaskQuery query;

	private final Deque<Segment> segments = new ArrayDeque<>();

	private String position = "";

	private long examined;

	TaskSearch(Broker broker, TaskQuery query, @Nullable String cursor) {
		this.broker = broker;
		this.query = query;
		Set<String> queues = new TreeSet<>((query.queue() != null) ? Set.of(Names.requireQueueName(query.queue()))
				: Futures.await(broker.queues()));
		queues.forEach((queue) -> STATES.stream()
			.filter((state) -> query.state() == null || state == query.state())
			.forEach((state) -> this.segments.add(new Segment(queue, state))));
		if (cursor != null) {
			resume(cursor);
		}
	}

	private void resume(String cursor) {
		Matcher decoded = CURSOR.matcher(cursor.matches("[\\w-]+") && cursor.length() % 4 != 1
				? Utf8.text(Base64.getUrlDecoder().decode(cursor)) : "");
		boolean readable = decoded.matches();
		while (readable && !isDone()
				&& !this.segments.element().toString().equals(decoded.group(1) + " " + decoded.group(2))) {
			this.segments.remove();
		}
		Assert.isTrue(readable && !isDone(), "That is not a cursor of this search");
		this.position = decoded.group(3);
	}

	boolean isDone() {
		return this.segments.isEmpty();
	}

	long examined() {
		return this.examined;
	}

	/**
	 * Returns the opaque cursor from which another search can resume, or {@code null} if
	 * this search is done.
	 */
	@Nullable String cursor() {
		return isDone() ? null
				: Base64.getUrlEncoder()
					.withoutPadding()
					.encodeToString(Utf8.bytes(this.segments.element() + " " + this.position));
	}

	/**
	 * Scans the next page. The list may be empty although the search is not done.
	 */
	List<TaskMatch> next(int maxMatches) {
		Segment segment = this.segments.element();
		return (segment.state() == TaskState.DEAD_LETTERED) ? nextDeadLetters(segment, maxMatches)
				: nextTasks(segment, maxMatches);
	}

	private List<TaskMatch> nextTasks(Segment segment, int maxMatches) {
		// The store narrows the scan by a substring, which only saves transfer. The exact
		// filters are applied below.
		String text = Stream
			.of(this.query.argument(), this.query.limitKey(), this.query.fairnessKey(), this.query.name(),
					this.query.errorType())
			.filter((each) -> each != null && MessageCodec.isStoredVerbatim(each))
			.findFirst()
			.orElse("");
		BrokerInspector.ScanResult scan = Futures
			.await(this.broker.inspector().scan(segment.queue(), segment.state(), this.position, text, maxMatches));
		advance(scan.examined(), scan.nextCursor());
		return scan.tasks()
			.stream()
			.filter((task) -> task.state() == segment.state())
			.map((task) -> TaskMatch.of(segment.queue(), task))
			.filter((match) -> match.matches(this.query))
			.toList();
	}

	private List<TaskMatch> nextDeadLetters(Segment segment, int maxMatches) {
		Assert.isTrue(this.position.isEmpty() || Names.isDeadLetterId(this.position),
				"That is not a cursor of this search");
		List<DeadLetter> deadLetters = Futures.await(this.broker.deadLetters()
			.list(segment.queue(), this.position.isEmpty() ? null : this.position, DEAD_LETTER_PAGE_SIZE));
		List<TaskMatch> matches = new ArrayList<>();
		int seen = 0;
		while (seen < deadLetters.size() && matches.size() < maxMatches) {
			Optional.of(TaskMatch.of(deadLetters.get(seen++)))
				.filter((match) -> match.matches(this.query))
				.ifPresent(matches::add);
		}
		advance(seen, (seen > 0) ? deadLetters.get(seen - 1).id() : null);
		return matches;
	}

	private void advance(long count, @Nullable String next) {
		this.examined += count;
		this.position = Objects.requireNonNullElse(next, "");
		if (next == null) {
			this.segments.remove();
		}
	}

	/**
	 * Names the tasks of one queue in one state, which are scanned together. Its {@code
	 * toString()} is part of the cursor.
	 */
	private record Segment(String queue, TaskState state) {

		@Override
		public String toString() {
			return this.queue + " " + this.state;
		}

	}

}
