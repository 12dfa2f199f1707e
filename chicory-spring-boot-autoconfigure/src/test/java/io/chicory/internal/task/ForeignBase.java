package io.chicory.internal.task;

import io.chicory.ChicoryTask;

/**
 * Declares a package-private task method, which a test's subclass and its proxy in
 * another package cannot override.
 */
public class ForeignBase {

	@ChicoryTask
	void run() {
	}

}
