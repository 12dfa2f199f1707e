package io.chicory.internal.worker.execution;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;

import io.chicory.internal.store.StoreException;
import io.chicory.internal.support.Threads;
import io.chicory.internal.support.ThrottledLog;

/**
 * Has the {@link TaskExpirer} end a queue's overdue tasks in the background, when a
 * recovery scan has seen one. So a task expires although it is behind a backlog, its
 * queue or key is paused, or every worker slot is busy. The thread exists only while
 * there is such work.
 */
public final class ExpirySweeper {

	private final ThrottledLog log = new ThrottledLog(ExpirySweeper.class);

	private final ExecutorService thread = Threads.pool("chicory-expiry", 1, new LinkedBlockingQueue<>());

	private final Set<String> waitingQueues = ConcurrentHashMap.newKeySet();

	private final TaskExpirer expirer;

	public ExpirySweeper(TaskExpirer expirer) {
		this.expirer = expirer;
	}

	/**
	 * Asks for a sweep of a queue, unless one is waiting already. This does not block.
	 */
	public void request(String queue) {
		if (!this.waitingQueues.add(queue)) {
			return;
		}
		try {
			this.thread.execute(() -> sweep(queue));
		}
		catch (RejectedExecutionException | OutOfMemoryError ex) {
			// The worker has stopped, or the next recovery scan will ask again.
			this.waitingQueues.remove(queue);
		}
	}

	// One page is done at a time, so that a queue with many overdue tasks holds up no
	// other.
	private void sweep(String queue) {
		this.waitingQueues.remove(queue);
		try {
			if (!this.thread.isShutdown() && this.expirer.expireOverdue(queue)) {
				request(queue);
			}
		}
		catch (StoreException ex) {
			this.log.warn("The expired tasks of queue '" + queue + "' stay there for now. " + ex.getMessage());
		}
	}

	/** Lets the present page finish, and sweeps no more. */
	public void stop() {
		this.thread.shutdown();
	}

}
