package io.chicory.internal.actuate.web;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;
import tools.jackson.databind.json.JsonMapper;

import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvoker;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameter;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameters;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;
import org.springframework.util.MimeTypeUtils;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;
import io.chicory.admin.TaskAdmin;
import io.chicory.internal.actuate.ChicoryEndpoint;

/**
 * Exposes the {@code chicory} Actuator endpoint over HTTP: passes GET requests to
 * {@link ReadRoutes} or {@link DashboardFiles}, passes POST requests to
 * {@link ActionRoutes}, and turns exceptions into JSON error responses.
 * <p>
 * An Actuator operation's path cannot have literal segments, so one operation takes all
 * reads and another takes all actions. Both block, so WebFlux calls them off its event
 * loops. All parameters are strings, because Actuator's own conversion would fail without
 * naming the cause.
 */
@EndpointWebExtension(endpoint = ChicoryEndpoint.class)
public class ChicoryWebExtension implements OperationInvokerAdvisor {

	// The application's mapper is not used, because its settings would change the format.
	private static final JsonMapper JSON = JsonMapper.builder().build();

	private final DashboardFiles files = new DashboardFiles();

	private final ChicoryEndpoint endpoint;

	private final EndpointPermissions permissions;

	private final ReadRoutes reads;

	private final ActionRoutes actions;

	public ChicoryWebExtension(ChicoryEndpoint endpoint, TaskAdmin admin, EndpointPermissions permissions) {
		this.endpoint = endpoint;
		this.permissions = permissions;
		this.reads = new ReadRoutes(admin);
		this.actions = new ActionRoutes(admin);
	}

	@ReadOperation
	public WebEndpointResponse<byte[]> overview() {
		return respond(this.endpoint::overview);
	}

	@ReadOperation(produces = MimeTypeUtils.ALL_VALUE)
	public WebEndpointResponse<byte[]> read(SecurityContext security,
			@Selector(match = Selector.Match.ALL_REMAINING) String[] path, @Nullable String id, @Nullable String queue,
			@Nullable String state, @Nullable String name, @Nullable String argument, @Nullable String errorType,
			@Nullable String after, @Nullable String limit, @Nullable String limitKey, @Nullable String fairnessKey,
			@Nullable String key) {
		if (path.length == 0) {
			return overview();
		}
		EndpointRequest request = new EndpointRequest(List.of(path), this.permissions.callerFor(security))
			.with("id", id)
			.with("queue", queue)
			.with("state", state)
			.with("name", name)
			.with("argument", argument)
			.with("errorType", errorType)
			.with("after", after)
			.with("limit", limit)
			.with("limitKey", limitKey)
			.with("fairnessKey", fairnessKey)
			.with("key", key);
		return this.files.find(request.path()).orElseGet(() -> respond(() -> this.reads.handle(request)));
	}

	// Because this operation has parameters, Actuator requires a JSON content type. No
	// HTML form can send that type, so a form on another site cannot trigger an action.
	@WriteOperation
	public WebEndpointResponse<byte[]> act(SecurityContext security,
			@Selector(match = Selector.Match.ALL_REMAINING) String[] path, @Nullable String action, @Nullable String id,
			@Nullable String ids, @Nullable String queue, @Nullable String state, @Nullable String name,
			@Nullable String argument, @Nullable String errorType, @Nullable String all, @Nullable String resetRetries,
			@Nullable String staleSeconds, @Nullable String by, @Nullable String reason, @Nullable String value,
			@Nullable String json, @Nullable String limitKey, @Nullable String fairnessKey, @Nullable String arguments,
			@Nullable String at, @Nullable String key, @Nullable String rate, @Nullable String cost,
			@Nullable String per, @Nullable String concurrency) {
		EndpointRequest request = new EndpointRequest(List.of(path), this.permissions.callerFor(security))
			.with("action", action)
			.with("id", id)
			.with("ids", ids)
			.with("queue", queue)
			.with("state", state)
			.with("name", name)
			.with("argument", argument)
			.with("errorType", errorType)
			.with("all", all)
			.with("resetRetries", resetRetries)
			.with("staleSeconds", staleSeconds)
			.with("by", by)
			.with("reason", reason)
			.with("value", value)
			.with("json", json)
			.with("limitKey", limitKey)
			.with("fairnessKey", fairnessKey)
			.with("arguments", arguments)
			.with("at", at)
			.with("key", key)
			.with("rate", rate)
			.with("cost", cost)
			.with("per", per)
			.with("concurrency", concurrency);
		return respond(() -> this.actions.handle(request));
	}

	// Only an advisor sees all of a request's fields.
	@Override
	public OperationInvoker apply(EndpointId id, OperationType type, OperationParameters parameters,
			OperationInvoker invoker) {
		if (!ChicoryEndpoint.ID.equals(id)) {
			return invoker;
		}
		Set<String> known = parameters.stream().map(OperationParameter::getName).collect(Collectors.toSet());
		return (context) -> {
			String problem = (type == OperationType.WRITE) ? DroppedFields.inAction(context.getArguments(), known)
					: DroppedFields.inRead(context.getArguments());
			return (problem != null) ? json(400, Map.of("error", problem)) : invoker.invoke(context);
		};
	}

	private static WebEndpointResponse<byte[]> respond(Supplier<Object> route) {
		try {
			return json(200, route.get());
		}
		catch (RequestRejectedException ex) {
			return error(ex.status(), ex);
		}
		catch (IllegalArgumentException | TaskValidationException ex) {
			return error(400, ex);
		}
		catch (ChicoryException ex) {
			return error(503, ex);
		}
	}

	private static WebEndpointResponse<byte[]> error(int status, RuntimeException cause) {
		return json(status, Map.of("error", String.valueOf(cause.getMessage())));
	}

	private static WebEndpointResponse<byte[]> json(int status, Object body) {
		return new WebEndpointResponse<>(JSON.writeValueAsBytes(body), status, MimeTypeUtils.APPLICATION_JSON);
	}

}
