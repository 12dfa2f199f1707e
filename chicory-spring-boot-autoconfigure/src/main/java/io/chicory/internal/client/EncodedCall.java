package io.chicory.internal.client;

import io.chicory.internal.store.NewTask;

/**
 * Holds a task call that has been validated and serialized, ready to be sent to the
 * broker or written to the outbox.
 *
 * @param name the task's name
 * @param queue the queue that the task goes to
 * @param task the message and the options that the broker stores
 * @param resultDecoder the decoder for the task's result
 */
public record EncodedCall(String name, String queue, NewTask task, ResultDecoder resultDecoder) {

	EncodedCall withTask(NewTask task) {
		return new EncodedCall(this.name, this.queue, task, this.resultDecoder);
	}

}
