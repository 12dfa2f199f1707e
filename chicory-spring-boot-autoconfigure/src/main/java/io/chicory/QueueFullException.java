package io.chicory;

import java.util.List;

/**
 * The queue is at {@code chicory.broker.redis.max-stream-length}, so the call was
 * refused.
 */
public class QueueFullException extends EnqueueException {

	/**
	 * Creates the exception.
	 * @param message the task, the queue and its cap
	 * @param taskIds the ids of all the calls that were enqueued together, in order
	 * @param refusedIds those of them that are not stored; at least one
	 */
	public QueueFullException(String message, List<String> taskIds, List<String> refusedIds) {
		super(message, taskIds, refusedIds, false, null);
	}

}
