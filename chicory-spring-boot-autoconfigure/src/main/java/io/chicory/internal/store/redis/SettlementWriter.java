package io.chicory.internal.store.redis;

import io.chicory.internal.store.Delivery;
import io.chicory.internal.store.Settlement;
import io.chicory.internal.store.redis.script.ScriptArguments;

/**
 * Writes one {@link Settlement} as the record that {@code settle.lua} declares for its
 * kind. A new kind of settlement does not compile until it has a method here.
 */
final class SettlementWriter implements Settlement.Visitor<ScriptArguments> {

	// This score stands for a wait that has no deadline.
	private static final String NEVER = "1e12";

	private final ScriptArguments record;

	private final ResultForwarder results;

	private SettlementWriter(ScriptArguments record, ResultForwarder results) {
		this.record = record;
		this.results = results;
	}

	static void write(ScriptArguments record, Settlement settlement, ResultForwarder results) {
		Delivery delivery = settlement.delivery();
		record.set("receipt", delivery.receipt()).set("indexKey", delivery.indexKey());
		settlement.accept(new SettlementWriter(record, results));
	}

	@Override
	public ScriptArguments finish(Settlement.Finish finish) {
		return withResult(details("finish"), finish).set("outcome", finish.outcome());
	}

	@Override
	public ScriptArguments retryLater(Settlement.RetryLater retry) {
		return details("retryLater").set("id", retry.taskId())
			.set("delay", NewTaskWriter.seconds(retry.delay()))
			.set("message", retry.data());
	}

	@Override
	public ScriptArguments postpone(Settlement.Postpone postpone) {
		return details("postpone").set("id", postpone.taskId())
			.set("delay", NewTaskWriter.seconds(postpone.delay()))
			.set("unknownSince", (postpone.unknownSince() != null) ? postpone.unknownSince().toEpochMilli() : null);
	}

	@Override
	public ScriptArguments release(Settlement.Release release) {
		return details("release").set("begun", release.begun());
	}

	@Override
	public ScriptArguments deadLetter(Settlement.DeadLetter deadLetter) {
		return withResult(details("deadLetter"), deadLetter).set("name", deadLetter.taskName())
			.set("retries", deadLetter.retries())
			.set("error", deadLetter.error())
			.set("trace", deadLetter.trace())
			.set("message", deadLetter.data());
	}

	@Override
	public ScriptArguments start(Settlement.Start start) {
		return this.record.set("kind", "start");
	}

	@Override
	public ScriptArguments suspend(Settlement.Suspend suspend) {
		return details("suspend").set("deadline",
				(suspend.deadline() != null) ? NewTaskWriter.epochSeconds(suspend.deadline()) : NEVER);
	}

	@Override
	public ScriptArguments throttle(Settlement.Throttle throttle) {
		ScriptArguments details = details("throttle").set("id", throttle.taskId());
		NewTaskWriter.writePermitRequest(details.setRecord("permit"), throttle.permitRequest());
		return details;
	}

	@Override
	public ScriptArguments reportUsage(Settlement.ReportUsage usage) {
		return details("reportUsage").set("cost", usage.cost())
			.set("pauseMillis", usage.pause().toMillis())
			.set("keyPauseMillis", usage.keyPause().toMillis());
	}

	@Override
	public ScriptArguments reportStop(Settlement.ReportStop stop) {
		return this.record.set("kind", "reportStop");
	}

	private ScriptArguments details(String kind) {
		return this.record.set("kind", kind).setRecord(kind);
	}

	private ScriptArguments withResult(ScriptArguments details, Settlement.Ending ending) {
		return this.results.writeResult(details.set("id", ending.taskId()), ending.taskId(), ending.result());
	}

}
