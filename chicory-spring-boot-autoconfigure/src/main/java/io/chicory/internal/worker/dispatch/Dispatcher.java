package io.chicory.internal.worker.dispatch;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.chicory.internal.store.Broker;
import io.chicory.internal.store.Limit;
import io.chicory.internal.store.QueueConsumer;
import io.chicory.internal.support.IoThread;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;
import io.chicory.internal.worker.execution.LeasedTask;
import io.chicory.internal.worker.execution.TaskRunner;

/**
 * Runs a worker's event loop, which fetches tasks for the free worker slots, sends their
 * outcomes to the broker and renews their leases. The loop never blocks on Redis and runs
 * no task, so neither can keep a lease from being renewed.
 * <p>
 * The loop works in turns, one at a time. A turn runs the messages in the
 * {@link DispatcherMailbox}, and then does whatever is due. Unless a method says
 * otherwise, the classes in this package are used only inside a turn, and so need no
 * locks.
 * <p>
 * <b>The I/O thread rule.</b> The thread {@code chicory-worker} takes most kinds of turn.
 * But the Redis {@linkplain IoThread I/O thread} takes a turn itself when it brings a
 * routine reply, since waking another thread would take longer than the turn. Every reply
 * from Redis waits for that thread. So a {@linkplain DispatcherMailbox.RoutineMessage
 * routine message}, and everything that {@link #step} calls outside a shutdown, must
 * never block, log, interrupt a task or call the application's code. Pass such work to
 * {@link DispatcherMailbox#execute}. {@code IoThreadRuleTests} checks the rule.
 */
public final class Dispatcher implements Runnable {

	private static final Log logger = LogFactory.getLog(Dispatcher.class);

	private static final long MAX_SLEEP_NANOS = TimeUnit.SECONDS.toNanos(1);

	private static final long RELEASE_CHECK_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

	private static final long AUDIT_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(1);

	private final DispatcherHealth health = new DispatcherHealth();

	private final DispatcherMailbox mailbox = new DispatcherMailbox(System::nanoTime);

	private final ReentrantLock turnLock = new ReentrantLock();

	private final int concurrency;

	private final TaskSlots slots;

	private final Prefetch prefetch;

	private final Quarantine quarantine;

	private final Drain drain;

	private final List<QueuePoller> pollers;

	private final IdleQueues idleQueues;

	private final Deadline nextReleaseCheck;

	private final Deadline nextAudit = new Deadline();

	// When the loop's own thread will next wake by itself.
	private long wakesAt;

	// A fault from a turn on the I/O thread, which must not log it.
	private @Nullable Throwable inlineFault;

	private boolean finished;

	/**
	 * Joins each queue as a consumer. Nothing is fetched until {@link #run} is called.
	 * @param limits gives the limits that apply in a queue
	 * @param onOverdue is told of a queue that has a task past its expiry, and must not
	 * block
	 */
	public Dispatcher(DispatchSettings settings, Broker broker, List<String> queues,
			Function<String, List<Limit>> limits, TaskRunner runner, Executor taskThreads, CompletionRecorder recorder,
			Consumer<String> onOverdue) {
		long now = System.nanoTime();
		this.concurrency = settings.concurrency();
		this.slots = new TaskSlots(this.concurrency, taskThreads, runner, this.mailbox);
		this.prefetch = new Prefetch(settings.prefetch(), this.concurrency, now);
		this.quarantine = new Quarantine(settings.lease());
		this.drain = new Drain(settings.shutdownTimeout(), this.slots::running);
		this.nextReleaseCheck = Deadline.dueAt(now);
		this.nextAudit.setIn(AUDIT_INTERVAL_NANOS, now);
		this.idleQueues = new IdleQueues(this.mailbox, this.health, now);
		// An outage strikes all queues at once, so many queues share one warning.
		ThrottledLog sharedLog = new ThrottledLog(PollHealth.class);
		DispatchContext context = new DispatchContext(settings, this.mailbox, this.slots, this.prefetch,
				this.quarantine, this.drain, recorder, this.health, this.idleQueues,
				() -> (queues.size() > QueueConsumer.FEW_QUEUES) ? sharedLog : new ThrottledLog(PollHealth.class),
				onOverdue);
		this.pollers = queues.stream()
			.map((queue) -> new QueuePoller(queue, limits.apply(queue), broker, context, now))
			.toList();
		this.idleQueues.addAll(this.pollers, now);
	}

	/** Serves the queues on the calling thread until a shutdown is over. */
	@Override
	public void run() {
		this.mailbox.setInlineTurn(this::takeTurnInline);
		while (!this.finished) {
			try {
				long sleep = takeTurn();
				if (!this.finished) {
					this.mailbox.await(sleep);
				}
			}
			catch (Throwable ex) {
				Threads.pauseAfterError();
				logFault(ex);
			}
		}
	}

	/** Stops fetching, and starts the {@link Drain}. Any thread may call this. */
	public void beginShutdown() {
		this.mailbox.execute((now) -> this.drain.begin());
	}

	/** Leaves the queues, once no more turns will be taken. */
	public CompletableFuture<Void> close() {
		return CompletableFuture
			.allOf(this.pollers.stream().map(QueuePoller::close).toArray(CompletableFuture<?>[]::new));
	}

	/** Returns the tasks that occupy a worker slot. Any thread may call this. */
	public List<LeasedTask> runningTasks() {
		return this.slots.running();
	}

	/** Returns the queues with no recent successful poll. Any thread may call this. */
	public List<String> stalledQueues(long now) {
		return this.pollers.stream().filter((poller) -> poller.isStalled(now)).map(QueuePoller::queue).toList();
	}

	/** Returns the record of the loop's progress. Any thread may call this. */
	public DispatcherHealth health() {
		return this.health;
	}

	/** Returns a stand-in for the loop, to use in place of {@link #run} for one queue. */
	public ManualDispatcher manual(String queue) {
		return new ManualDispatcher(this.mailbox,
				this.pollers.stream().filter((poller) -> poller.queue().equals(queue)).findFirst().orElseThrow());
	}

	private long takeTurn() {
		this.turnLock.lock();
		try {
			if (this.inlineFault != null) {
				Throwable fault = this.inlineFault;
				this.inlineFault = null;
				logFault(fault);
			}
			this.mailbox.runAll();
			long now = System.nanoTime();
			auditIfDue(now);
			long sleep = step(now);
			this.wakesAt = now + sleep;
			this.health.onTurn();
			return sleep;
		}
		finally {
			this.turnLock.unlock();
		}
	}

	// This runs on the I/O thread, so it never waits for the lock. It wakes the loop's
	// own thread unless it has done all the work, and has set no deadline that comes
	// before that thread wakes anyway.
	void takeTurnInline() {
		boolean maySleepOn = false;
		if (!this.turnLock.isHeldByCurrentThread() && this.turnLock.tryLock()) {
			try {
				if (!this.drain.hasBegun() && this.mailbox.runRoutine()) {
					long now = System.nanoTime();
					maySleepOn = step(now) >= this.wakesAt - now;
				}
			}
			catch (Throwable ex) {
				this.inlineFault = ex;
			}
			finally {
				this.turnLock.unlock();
			}
		}
		if (!maySleepOn) {
			this.mailbox.wake();
		}
	}

	private void logFault(Throwable fault) {
		try {
			this.health.onFailure(fault);
			logger.error("The worker's loop met a fault, and goes on", fault);
		}
		catch (Throwable ex) {
			// A task has filled the heap. That task fails, and the loop must outlive it.
		}
	}

	// An Error can strike any thread between any two steps. The audit compares the slots
	// with the leases, so that no task stays leased with nothing running it.
	private void auditIfDue(long now) {
		if (this.nextAudit.isDue(now)) {
			this.nextAudit.setIn(AUDIT_INTERVAL_NANOS, now);
			Set<LeasedTask> inSlots = this.slots.audit(now);
			this.idleQueues.active().forEach((poller) -> poller.audit(inSlots));
			this.idleQueues.audit();
		}
	}

	/** Does whatever is due, and returns how long the loop may then sleep. */
	private long step(long now) {
		releaseWaitingTasks(now);
		if (!this.drain.hasBegun()) {
			this.idleQueues.step(now);
		}
		int load = 0;
		boolean stored = true;
		boolean recovering = false;
		for (QueuePoller poller : this.idleQueues.active()) {
			poller.step(now);
			recovering |= poller.isRecovering();
			load += poller.load();
			stored &= !poller.hasSettlements();
		}
		// In a damaged JVM, each task that is fetched would lose a delivery or a retry.
		boolean mayFetch = !this.drain.hasBegun() && this.health.permanentError() == null
				&& this.quarantine.step(now, load == 0 && stored, load < this.concurrency);
		sendRequests(mayFetch ? this.concurrency + this.prefetch.size(now, recovering) - load : 0, now);
		this.finished = this.drain.step(now, load == 0, stored);
		long sleep = Math.min(MAX_SLEEP_NANOS, this.drain.maxSleep(now));
		if (!this.drain.hasBegun()) {
			sleep = Math.min(sleep, this.idleQueues.maxSleep(now));
		}
		if (load > this.concurrency) {
			sleep = Math.min(sleep, this.nextReleaseCheck.remaining(now));
		}
		for (QueuePoller poller : this.idleQueues.active()) {
			sleep = Math.min(sleep, poller.maxSleep(now));
		}
		return sleep;
	}

	private void releaseWaitingTasks(long now) {
		if (this.drain.hasBegun() || this.nextReleaseCheck.isDue(now)) {
			this.nextReleaseCheck.setIn(RELEASE_CHECK_INTERVAL_NANOS, now);
			this.slots.releaseWaiting((task) -> this.drain.hasBegun() || task.stopReason() != null
					|| this.prefetch.hasWaitedTooLong(task, now));
		}
	}

	private void sendRequests(int freeSlots, long now) {
		int free = freeSlots;
		// A failing queue probes with a single worker slot, because its request may tie
		// up the slots that it reserves until it times out.
		for (QueuePoller poller : this.idleQueues.active()) {
			if (poller.isFailing() && poller.maySend(now)) {
				poller.sendNextRequest((!poller.isAtCap() && free-- > 0) ? 1 : 0, now);
			}
		}
		// A queue with a request in flight gets a share too, which stays free for the
		// request that the queue sends next.
		List<QueuePoller> fetching = new ArrayList<>(this.idleQueues.active());
		fetching.removeIf((poller) -> !poller.wantsSlots() || poller.isFailing());
		fetching.sort(Comparator.comparingLong((poller) -> poller.lastFetchAt() - now));
		int[] loads = new int[fetching.size()];
		int[] caps = new int[loads.length];
		for (int i = 0; i < loads.length; i++) {
			loads[i] = fetching.get(i).load();
			caps[i] = fetching.get(i).cap();
		}
		int[] shares = SlotAllocator.allocate(free, loads, caps);
		for (int i = 0; i < shares.length; i++) {
			if (shares[i] > 0 && fetching.get(i).maySend(now)) {
				fetching.get(i).sendNextRequest(shares[i], now);
			}
		}
		for (QueuePoller poller : this.idleQueues.active()) {
			if (poller.maySend(now)) {
				poller.sendNextRequest(0, now);
			}
		}
	}

}
