package io.chicory.internal.schedule;

import java.util.List;
import java.util.function.Supplier;

import io.chicory.testing.App;
import io.chicory.testing.Apps;

/**
 * Runs the {@link TaskSchedulesContract} against the in-memory broker.
 */
class MemoryTaskSchedulesTests extends TaskSchedulesContract {

	// A broker in memory belongs to one application.
	@Override
	List<App> start(Supplier<Apps.Builder> application) {
		return List.of(application.get().set("chicory.broker.type=memory").start());
	}

}
