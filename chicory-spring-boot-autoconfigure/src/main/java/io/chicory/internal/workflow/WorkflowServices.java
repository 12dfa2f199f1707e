package io.chicory.internal.workflow;

import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.telemetry.Telemetry;

/**
 * What all of an application's workflows share.
 *
 * @param journals where their journals are
 * @param updates where their progress and output go
 * @param encoder what checks their children's calls
 * @param values what writes and reads their values
 * @param telemetry what announces and traces their children and approvals
 */
public record WorkflowServices(JournalStore journals, UpdateStore updates, CallEncoder encoder, ValueCodec values,
		Telemetry telemetry) {
}
