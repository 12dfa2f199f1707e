package io.chicory.internal.actuate;

import java.util.List;

import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;

import io.chicory.admin.QueueInfo;
import io.chicory.admin.TaskAdmin;
import io.chicory.admin.TaskInfo;
import io.chicory.admin.WorkerInfo;

/**
 * Defines the {@code chicory} Actuator endpoint, which reports the queues, the workers
 * and the declared tasks. {@code ChicoryWebExtension} adds the HTTP routes and the
 * dashboard.
 */
@Endpoint(id = "chicory", defaultAccess = Access.READ_ONLY)
public class ChicoryEndpoint {

	public static final EndpointId ID = EndpointId.of("chicory");

	private final TaskAdmin admin;

	public ChicoryEndpoint(TaskAdmin admin) {
		this.admin = admin;
	}

	@ReadOperation
	public Overview overview() {
		return new Overview(this.admin.queues(), this.admin.workers(), this.admin.declaredTasks());
	}

	/**
	 * Holds the endpoint's response. As an {@link OperationResponseBody}, its JSON does
	 * not depend on the application's mapper.
	 *
	 * @param queues the queues, counted over all workers
	 * @param workers the workers
	 * @param tasks the tasks that this application declares
	 */
	public record Overview(List<QueueInfo> queues, List<WorkerInfo> workers,
			List<TaskInfo> tasks) implements OperationResponseBody {
	}

}
