package io.chicory.internal.worker.dispatch;

import org.junit.jupiter.api.Test;

import io.chicory.admin.Activity;
import io.chicory.internal.store.BrokerInspector;
import io.chicory.internal.store.Futures;
import io.chicory.internal.worker.execution.Completion;

import static io.chicory.internal.worker.dispatch.DispatchFixtures.at;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.times;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.verifyNoMoreInteractions;

/** Checks when a worker reports its counts for the activity history. */
class ActivityReporterTests {

	private final BrokerInspector inspector = mock(BrokerInspector.class, (call) -> Futures.done());

	private final ActivityReporter reporter = new ActivityReporter("default", this.inspector, at(0));

	@Test
	void idleWorkerReportsInEveryPeriod() {
		this.reporter.step(at(0));
		this.reporter.count(Completion.Tally.NONE);
		this.reporter.step(at(1));
		this.reporter.step(at(2_000));
		verify(this.inspector).recordActivity("default", 0, 0);
		this.reporter.step(at(Activity.PERIOD.toMillis() - 1));
		verify(this.inspector, times(2)).recordActivity("default", 0, 0);
	}

	@Test
	void busyWorkerReportsASecondAfterItsFirstCount() {
		this.reporter.step(at(0));
		verify(this.inspector).recordActivity("default", 0, 0);
		this.reporter.count(Completion.Tally.SUCCEEDED);
		this.reporter.step(at(100));
		this.reporter.count(Completion.Tally.SUCCEEDED);
		this.reporter.count(Completion.Tally.FAILED);
		this.reporter.step(at(1_099));
		verifyNoMoreInteractions(this.inspector);
		this.reporter.step(at(1_100));
		verify(this.inspector).recordActivity("default", 2, 1);
	}

}
