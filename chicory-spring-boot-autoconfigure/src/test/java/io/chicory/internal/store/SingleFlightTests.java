package io.chicory.internal.store;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;

/** Checks which callers of a {@link SingleFlight} share a run. */
class SingleFlightTests {

	private final List<CompletableFuture<Void>> runs = new ArrayList<>();

	private final SingleFlight flight = new SingleFlight(() -> {
		CompletableFuture<Void> run = new CompletableFuture<>();
		this.runs.add(run);
		return run;
	});

	@Test
	void callersJoinTheRunInFlightAndALaterCallerStartsAnother() {
		List<CompletableFuture<Void>> callers = List.of(this.flight.joinOrStart(), this.flight.joinOrStart());
		assertThat(callers).noneMatch(CompletableFuture::isDone);

		this.runs.get(0).complete(null);

		assertThat(callers).allMatch(CompletableFuture::isDone);
		assertThat(this.runs).hasSize(1);
		assertThat(this.flight.joinOrStart()).isNotDone();
		assertThat(this.runs).hasSize(2);
	}

	@Test
	void callersWhoNeedAFreshRunShareTheOneAfterTheRunInFlight() {
		CompletableFuture<Void> first = this.flight.startAfterCurrent();
		List<CompletableFuture<Void>> later = List.of(this.flight.startAfterCurrent(), this.flight.startAfterCurrent());
		assertThat(this.runs).hasSize(1);

		this.runs.get(0).complete(null);
		assertThat(first).isCompleted();
		assertThat(later).noneMatch(CompletableFuture::isDone);

		this.runs.get(1).complete(null);
		assertThat(later).allMatch(CompletableFuture::isDone);
		assertThat(this.runs).hasSize(2);
	}

	@Test
	void failedRunFailsOnlyItsOwnCallers() {
		CompletableFuture<Void> first = this.flight.startAfterCurrent();
		CompletableFuture<Void> second = this.flight.startAfterCurrent();

		this.runs.get(0).completeExceptionally(new IllegalStateException());
		this.runs.get(1).complete(null);

		assertThat(first).isCompletedExceptionally();
		assertThat(second).isCompleted();
	}

}
