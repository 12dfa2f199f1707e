package io.chicory.internal.workflow;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.chicory.ChicoryException;
import io.chicory.TaskCall;
import io.chicory.internal.client.Batches;
import io.chicory.internal.client.EncodedCall;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.Ticket;
import io.chicory.internal.support.Names;
import io.chicory.internal.telemetry.Departure;

/**
 * Runs child tasks. Their ids come from one that the journal keeps, so every run of the
 * parent names the same children.
 */
final class Children {

	private static final int MOST_CHILDREN = 100_000;

	private final Run run;

	private final Replay replay;

	private final Workflows workflows;

	Children(Run run, Replay replay, Workflows workflows) {
		this.run = run;
		this.replay = replay;
		this.workflows = workflows;
	}

	List<@Nullable Object> callAll(String entry, List<? extends TaskCall<?>> calls, String parentId) {
		if (calls.size() > MOST_CHILDREN) {
			throw this.replay.refuse("It calls more than " + MOST_CHILDREN + " children at once");
		}
		String stored = this.replay.stored(entry).value();
		Family family = (stored != null) ? Family.parse(stored) : Family.create(calls.size());
		if (family.size() != calls.size()) {
			throw this.replay.refuse("Its " + Names.quote(entry) + " has " + calls.size() + " children, but had "
					+ family.size() + " in an earlier run. Build the list in a step");
		}
		// The wait is opened only once every child is stored.
		if (!this.replay.stored(entry).waiting().isOpened()) {
			spawn(entry, family, calls, parentId);
		}
		if (calls.isEmpty()) {
			return List.of();
		}
		Map<String, String> outcomes = Family.outcomes(this.replay.await(entry, calls.size(), null, false));
		List<@Nullable Object> results = new ArrayList<>(calls.size());
		for (int i = 0; i < calls.size(); i++) {
			byte[] outcome = Objects.requireNonNull(outcomes.get(Integer.toString(i))).getBytes(StandardCharsets.UTF_8);
			results.add(this.workflows.encoder()
				.shape(calls.get(i))
				.read(family.childId(i), outcome, this.workflows.values()));
		}
		return Collections.unmodifiableList(results);
	}

	// A limit that keeps a key's tasks in order keeps a suspended task's turn too.
	private void checkCanStart(EncodedCall child) {
		Ticket ticket = child.task().ticket();
		if (ticket != null && ticket.limit().concurrency() == 1 && this.run.sharesGate(ticket)) {
			throw this.replay.refuse("Its child " + Names.quote(child.name()) + " has the same key of limit '"
					+ ticket.limit().name()
					+ "', whose concurrency is 1, so each would wait for the other. Give the child another limit key");
		}
	}

	// A queue can tell only that it has had a child itself, so each goes where the first
	// run sent it.
	private List<Map.Entry<String, EncodedCall>> route(String entry, Family family, List<EncodedCall> children) {
		Family planned = family.withQueues(children.stream().map(EncodedCall::queue).toList());
		List<String> queues = Family.parse(this.replay.record(entry, planned.format())).queues();
		List<Map.Entry<String, EncodedCall>> routed = new ArrayList<>(children.size());
		for (int i = 0; i < children.size(); i++) {
			EncodedCall child = children.get(i);
			routed.add(Map.entry(Integer.toString(i),
					new EncodedCall(child.name(), queues.get(i), child.task(), child.shape())));
		}
		return routed;
	}

	private void spawn(String entry, Family family, List<? extends TaskCall<?>> calls, String parentId) {
		// All are checked before any is stored.
		List<EncodedCall> children = Batches.encode(calls,
				(call, index) -> this.workflows.encoder().encodeChild(call, family.childId(index), parentId));
		children.forEach(this::checkCanStart);
		for (List<Map.Entry<String, EncodedCall>> batch : Batches.of(route(entry, family, children),
				Map.Entry::getValue)) {
			String queue = batch.get(0).getValue().queue();
			Map<String, NewTask> tasks = new LinkedHashMap<>();
			List<Departure> departures = new ArrayList<>();
			for (Map.Entry<String, EncodedCall> child : batch) {
				Departure departure = this.workflows.telemetry()
					.depart(child.getValue().name(), queue, child.getValue().task());
				departures.add(departure);
				tasks.put(child.getKey(), departure.task());
			}
			try {
				Departure.together(departures, () -> {
					this.replay.spawn(entry, family.id(), queue, tasks);
					return true;
				});
			}
			catch (StoreException ex) {
				throw new ChicoryException("The children of " + Names.quote(entry) + " were not all added to queue '"
						+ queue + "'. " + ex.getMessage(), ex);
			}
		}
	}

}
