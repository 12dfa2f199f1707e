package io.chicory.internal.store.redis.script;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.api.async.RedisAsyncCommands;
import io.lettuce.core.codec.Base16;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.NestedMultiOutput;
import io.lettuce.core.protocol.CommandType;

import org.springframework.core.io.ClassPathResource;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Utf8;

/**
 * The Lua scripts. Each is a resource whose {@code --include} lines stand for shared
 * fragments.
 */
public enum LuaScript {

	ENQUEUE("queue/enqueue"), APPEND("queue/enqueue-fast"), CANCEL("queue/cancel"), LOCATE("queue/find-task"),
	FIND_IDS("queue/find-taken-ids"), RETIRE_TOKENS("queue/expire-outbox-tokens"),
	SAMPLE("queue/read-pending-transfers"), EXCHANGE("worker/settle-and-fetch"), RENEW("worker/renew-leases"),
	RECOVER("worker/claim-expired-leases"), TIDY("worker/remove-stale-consumers"), APPLY_LIMIT("limit/apply-rule"),
	DESCRIBE_LIMIT("limit/describe-limit"), ARRIVE("workflow/deliver-to-wait"), AWAIT("workflow/open-wait"),
	RECORD("workflow/record-step"), SPAWN("workflow/enqueue-children"), DISOWN("workflow/close-child-group"),
	FINISH_ERRAND("workflow/ack-follow-up"), READ_JOURNAL("workflow/read-journal"),
	LIST_APPROVALS("workflow/list-approvals"), APPEND_UPDATES("workflow/append-updates"),
	READ_UPDATES("workflow/read-updates"), CHANGE_SCHEDULE("schedule/compare-and-set"),
	DUE_SCHEDULES("schedule/read-due"), READ_SCHEDULES("schedule/list-schedules"),
	FIND_DEAD_LETTER("dead-letter/find-dead-letter"), LIST_DEAD_LETTERS("dead-letter/list-dead-letters"),
	REPLAY("dead-letter/replay-dead-letter"), DELETE_DEAD_LETTERS("dead-letter/delete-dead-letters"),
	PUT_RESULT("result/put-result"), RELEASE_ID("result/release-id"), CONFIRM_OUTCOMES("result/ack-forwarded-results"),
	DEPTH("admin/count-tasks"), INSPECT("admin/inspect-task"), SCAN_TASKS("admin/scan-tasks"),
	DROP("admin/delete-foreign-entry"), PAUSE("admin/set-paused"), HISTORY("admin/record-activity");

	private final String source;

	private final String digest;

	LuaScript(String path) {
		this.source = assemble(path);
		this.digest = Base16.digest(Utf8.bytes(this.source));
	}

	private static String assemble(String name) {
		return Pattern.compile("^ *--include (\\S+)$", Pattern.MULTILINE)
			.matcher(read(name))
			.replaceAll((include) -> Matcher.quoteReplacement(assemble(include.group(1))));
	}

	private static String read(String name) {
		try {
			return new ClassPathResource("../lua/" + name + ".lua", LuaScript.class)
				.getContentAsString(StandardCharsets.UTF_8);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	public CompletionStage<ScriptReply> run(RedisAsyncCommands<byte[], byte[]> commands, ScriptArguments request) {
		return send(commands, CommandType.EVALSHA, request.after(this.digest))
			.exceptionallyCompose((failure) -> (Futures.unwrap(failure) instanceof RedisNoScriptException)
					? send(commands, CommandType.EVAL, request.after(this.source))
					: CompletableFuture.failedStage(failure))
			.thenApply(ScriptReply::new);
	}

	private static CompletionStage<List<Object>> send(RedisAsyncCommands<byte[], byte[]> commands, CommandType type,
			EncodedArguments arguments) {
		return commands.dispatch(type, new NestedMultiOutput<>(ByteArrayCodec.INSTANCE), arguments);
	}

}
