package io.chicory.internal.client;

import io.chicory.internal.store.NewTask;

/**
 * A checked call, as the broker takes it.
 *
 * @param name its task's name
 * @param queue its queue
 * @param task what to store
 * @param resultDecoder how its result is read
 */
public record EncodedCall(String name, String queue, NewTask task, ResultDecoder resultDecoder) {

	EncodedCall withTask(NewTask task) {
		return new EncodedCall(this.name, this.queue, task, this.resultDecoder);
	}

}
