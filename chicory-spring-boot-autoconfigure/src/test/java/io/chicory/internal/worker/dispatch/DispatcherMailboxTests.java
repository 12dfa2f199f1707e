package io.chicory.internal.worker.dispatch;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks the order in which mailbox messages run, and the time that they are given. */
class DispatcherMailboxTests {

	private final AtomicLong clock = new AtomicLong();

	private final DispatcherMailbox mailbox = new DispatcherMailbox(this.clock::get);

	private final List<Object> ran = new ArrayList<>();

	@Test
	void messageBehindASlowMessageIsGivenAFreshTime() {
		this.mailbox.execute((now) -> this.clock.set(500));
		this.mailbox.execute(this.ran::add);
		this.mailbox.runAll();
		assertThat(this.ran).containsExactly(500L);
	}

	@Test
	void routineMessagesDoNotOvertakeAnotherMessage() {
		this.mailbox.post((now) -> this.ran.add("first"));
		this.mailbox.execute((now) -> this.ran.add("not routine"));
		this.mailbox.post((now) -> this.ran.add("last"));
		assertThat(this.mailbox.runRoutine()).isFalse();
		assertThat(this.ran).containsExactly("first");
		this.mailbox.runAll();
		assertThat(this.ran).containsExactly("first", "not routine", "last");
	}

}
