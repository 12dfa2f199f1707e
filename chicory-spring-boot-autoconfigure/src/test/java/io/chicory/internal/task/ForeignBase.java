package io.chicory.internal.task;

import io.chicory.ChicoryTask;

/** Has a task that a subclass in another package cannot override. */
public class ForeignBase {

	@ChicoryTask
	void run() {
	}

}
