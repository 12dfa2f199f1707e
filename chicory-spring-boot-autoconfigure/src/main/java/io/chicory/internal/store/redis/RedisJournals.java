package io.chicory.internal.store.redis;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.chicory.internal.message.EncodedData;
import io.chicory.internal.store.Journal;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.Lease;
import io.chicory.internal.store.NewTask;
import io.chicory.internal.store.ParentLink;
import io.chicory.internal.store.StoreException;
import io.chicory.internal.store.WaitInput;
import io.chicory.internal.store.redis.connection.RedisServer;
import io.chicory.internal.store.redis.script.LuaScript;
import io.chicory.internal.store.redis.script.ScriptCall;
import io.chicory.internal.store.redis.script.ScriptReply;

/**
 * Stores workflow journals on Redis, as one hash for each task in its queue's hash slot.
 * It records steps, opens waits, delivers inputs to waits and enqueues child tasks.
 */
final class RedisJournals implements JournalStore {

	private static final LuaScript RECORD_STEP = LuaScript.load("workflow/record-step");

	private static final LuaScript OPEN_WAIT = LuaScript.load("workflow/open-wait");

	private static final LuaScript DELIVER_TO_WAIT = LuaScript.load("workflow/deliver-to-wait");

	private static final LuaScript ENQUEUE_CHILDREN = LuaScript.load("workflow/enqueue-children");

	private static final LuaScript AWAIT_ROOM = LuaScript.load("workflow/await-room");

	private static final LuaScript STOP_AWAITING_ROOM = LuaScript.load("workflow/stop-awaiting-room");

	private static final LuaScript LIST_APPROVALS = LuaScript.load("workflow/list-approvals");

	private final RedisServer server;

	private final Function<String, QueueKeys> keys;

	private final QueueDirectory directory;

	private final JournalReader reader;

	private final long maxLength;

	RedisJournals(RedisServer server, Function<String, QueueKeys> keys, QueueDirectory directory, long maxLength) {
		this.server = server;
		this.keys = keys;
		this.directory = directory;
		this.reader = new JournalReader(server, keys);
		this.maxLength = maxLength;
	}

	@Override
	public CompletableFuture<Journal> read(String queue, String id, @Nullable String name) {
		return this.reader.read(queue, id, prefixOf(name), true).thenApply(JournalParser::parse);
	}

	@Override
	public CompletableFuture<Journal> read(Lease lease, @Nullable String name) {
		return this.reader.readFenced(lease, prefixOf(name)).thenApply(JournalParser::parse);
	}

	/**
	 * Reads a journal for display, with its long values cut.
	 * @param open whether the task may still run, rather than has ended
	 */
	CompletableFuture<Journal> readAbridged(String queue, String id, boolean open) {
		return this.reader.readAbridged(queue, id, open).thenApply(JournalParser::parse);
	}

	/** Lists the child groups that the journal of an ended task names. */
	CompletableFuture<List<ChildGroupRef>> childGroups(String queue, String id) {
		return this.reader.read(queue, id, ChildGroupRef.FIELD_PREFIX, false)
			.thenApply((fields) -> fields.keySet().stream().map(ChildGroupRef::parse).toList());
	}

	private static String prefixOf(@Nullable String name) {
		return (name != null) ? name + "\n" : "";
	}

	@Override
	public CompletableFuture<Void> recordStep(Lease lease, String name, String value) {
		return recordField(lease, name + "\nv", value, name);
	}

	private CompletableFuture<Void> recordField(Lease lease, String field, String value, @Nullable String name) {
		ScriptCall call = this.keys.apply(lease.queue())
			.callFenced(RECORD_STEP, lease)
			.set("field", field)
			.set("value", value)
			.set("name", name)
			.set("maxBytes", MAX_BYTES);
		return runFenced(this.server, call).thenAccept(RedisJournals::requireRoom);
	}

	@Override
	public CompletableFuture<Journal.WaitState> openWait(Lease lease, String name, int needed,
			@Nullable Duration timeout, boolean approval) {
		ScriptCall call = this.keys.apply(lease.queue())
			.callFenced(OPEN_WAIT, lease)
			.set("name", name)
			.set("needed", needed)
			.set("timeoutMillis", (timeout != null) ? timeout.toMillis() : null)
			.set("approval", approval);
		return runFenced(this.server, call).thenApply((reply) -> JournalParser.parseWait(reply.text("wait")));
	}

	@Override
	public CompletableFuture<Boolean> deliverToWait(String queue, String id, WaitInput input) {
		return deliver(deliveryCall(queue, id, input).set("encoded", EncodedData.isValue(input.value())));
	}

	CompletableFuture<Boolean> deliverChildOutcome(String childQueue, ParentLink parent, WaitInput outcome) {
		ScriptCall call = deliveryCall(parent.queue(), parent.id(), outcome).set("encoded",
				EncodedData.isOutcome(outcome.value()));
		call.arguments()
			.setRecord("child")
			.set("groupField", new ChildGroupRef(childQueue, parent.childGroup()).field())
			.set("fallback", ParentLink.JOURNAL_FULL_OUTCOME);
		return deliver(call);
	}

	private ScriptCall deliveryCall(String queue, String id, WaitInput input) {
		return this.keys.apply(queue)
			.callOnJournal(DELIVER_TO_WAIT, id)
			.set("name", input.waitName())
			.set("inputKey", input.key())
			.set("value", input.value())
			.set("endsWait", input.effect() == WaitInput.Effect.ENDS_WAIT)
			.set("provisional", input.effect() == WaitInput.Effect.PROVISIONAL)
			.set("maxBytes", MAX_BYTES);
	}

	private CompletableFuture<Boolean> deliver(ScriptCall call) {
		return this.server.run(call).thenApply((reply) -> requireRoom(reply).flag("accepted"));
	}

	@Override
	public CompletableFuture<Integer> enqueueChildren(Lease lease, String name, String childGroup, String queue,
			Map<String, NewTask> children) {
		QueueKeys queueKeys = this.keys.apply(queue);
		ScriptCall call = queueKeys.call(ENQUEUE_CHILDREN)
			.set("childGroup", queueKeys.childGroup(childGroup))
			.set("parent", String.join("\n", lease.queue(), lease.taskId(), name, childGroup))
			.set("sharesQueue", queue.equals(lease.queue()))
			.set("maxLength", this.maxLength);
		children.forEach((key, task) -> NewTaskWriter
			.writeTask(call.arguments().addRecord("children").set("inputKey", key).setRecord("task"), task));
		// The parent's journal names the group before any child exists. So whenever
		// the parent is cancelled, no child can escape the cancellation.
		return recordField(lease, new ChildGroupRef(queue, childGroup).field(), "", null)
			.thenCompose((recorded) -> this.directory.add(queue))
			.thenCompose((added) -> RedisRefusals.outageAsUnreachable(this.server.run(call)))
			.thenApply((reply) -> (int) reply.number("enqueued"));
	}

	@Override
	public CompletableFuture<Instant> awaitRoom(Lease lease, String name, String childQueue, int enqueued) {
		ScriptCall call = callOnWaitingList(AWAIT_ROOM, lease, childQueue).set("name", name).set("enqueued", enqueued);
		return runFenced(this.server, call).thenApply((reply) -> reply.instant("deadline"));
	}

	@Override
	public CompletableFuture<Void> stopAwaitingRoom(Lease lease, String childQueue) {
		return CompletableFuture
			.allOf(runFenced(this.server, callOnWaitingList(STOP_AWAITING_ROOM, lease, childQueue)));
	}

	private ScriptCall callOnWaitingList(LuaScript script, Lease lease, String childQueue) {
		QueueKeys queueKeys = this.keys.apply(lease.queue());
		return queueKeys.callFenced(script, lease)
			.set("waitingList", queueKeys.roomWaitingList(childQueue))
			.set("childQueue", childQueue);
	}

	@Override
	public CompletableFuture<List<OpenWait>> listApprovals(String queue, String after, int pageSize) {
		return this.server
			.run(this.keys.apply(queue).call(LIST_APPROVALS).set("after", after).set("pageSize", pageSize))
			.thenApply((reply) -> reply.textList("approvals")
				.stream()
				.map((approval) -> OpenWait.of(approval, reply.instant("now")))
				.toList());
	}

	/** Runs a script that writes for a running task, provided that its lease holds. */
	static CompletableFuture<ScriptReply> runFenced(RedisServer server, ScriptCall call) {
		return RedisRefusals.outageAsUnreachable(server.run(call)).thenApply(RedisJournals::requireLease);
	}

	static ScriptReply requireLease(ScriptReply reply) {
		if (reply.flag("leaseLost")) {
			throw StoreException.leaseLost();
		}
		return reply;
	}

	private static ScriptReply requireRoom(ScriptReply reply) {
		if (reply.flag("full")) {
			throw StoreException.journalFull();
		}
		return reply;
	}

}
