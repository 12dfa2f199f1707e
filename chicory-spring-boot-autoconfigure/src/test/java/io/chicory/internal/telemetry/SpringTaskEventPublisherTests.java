package io.chicory.internal.telemetry;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

import org.springframework.context.support.GenericApplicationContext;

import io.chicory.event.TaskEvent;
import io.chicory.internal.support.IoThread;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** Checks that a full event queue does not make the Redis I/O thread log. */
class SpringTaskEventPublisherTests {

	@Test
	void eventThatIsDroppedOnTheIoThreadIsLoggedOnAnother() throws InterruptedException {
		List<Thread> loggingThreads = new CopyOnWriteArrayList<>();
		AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {

			@Override
			protected void append(ILoggingEvent event) {
				loggingThreads.add(Thread.currentThread());
			}

		};
		appender.start();
		Logger logger = (Logger) LoggerFactory.getLogger(SpringTaskEventPublisher.class);
		logger.addAppender(appender);
		// The context never starts, so events wait in the queue until it is full.
		try (SpringTaskEventPublisher publisher = new SpringTaskEventPublisher(new GenericApplicationContext())) {
			TaskEvent event = new TaskEvent.Failed("id", "task", "queue", 0, new IllegalStateException());
			Thread ioThread = new TestIoThread(() -> {
				while (publisher.dropped() == 0) {
					publisher.publish(event);
				}
			});
			ioThread.start();
			ioThread.join();

			await().until(() -> !loggingThreads.isEmpty());
			assertThat(loggingThreads).doesNotContain(ioThread);
		}
		finally {
			logger.detachAppender(appender);
		}
	}

	private static final class TestIoThread extends Thread implements IoThread {

		TestIoThread(Runnable work) {
			super(work);
		}

	}

}
