package io.chicory.internal.schedule;

import java.util.List;
import java.util.function.Supplier;

import io.chicory.testing.App;
import io.chicory.testing.Apps;

/**
 * Runs the {@link TaskSchedulesContract} against Redis, with two workers.
 */
class RedisTaskSchedulesTests extends TaskSchedulesContract {

	@Override
	List<App> start(Supplier<Apps.Builder> application) {
		return List.of(application.get().start(), application.get().start());
	}

}
