package io.chicory.internal.workflow;

import io.chicory.internal.client.CallEncoder;
import io.chicory.internal.message.ValueCodec;
import io.chicory.internal.store.JournalStore;
import io.chicory.internal.store.UpdateStore;
import io.chicory.internal.telemetry.Telemetry;

/**
 * Holds the stores and codecs that every {@link Workflow} in an application uses.
 *
 * @param journals stores each workflow's steps and waits
 * @param updates stores progress and output
 * @param encoder validates and encodes the calls of child tasks
 * @param values converts the values of steps, signals and output to and from JSON
 * @param telemetry publishes approval events, and observes the enqueueing of child tasks
 */
public record WorkflowServices(JournalStore journals, UpdateStore updates, CallEncoder encoder, ValueCodec values,
		Telemetry telemetry) {
}
