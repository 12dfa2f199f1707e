package io.chicory.internal.store.redis.script;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Locale;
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

	ENQUEUE, APPEND, EXCHANGE, RENEW, RECOVER, TIDY, LOCATE, RETIRE_TOKENS, INSPECT, SCAN_TASKS, DROP, PAUSE,
	DESCRIBE_LIMIT, APPLY_LIMIT, HISTORY, FIND_IDS, CANCEL, DEPTH, SAMPLE, CONFIRM_OUTCOMES, FIND_DEAD_LETTER,
	LIST_DEAD_LETTERS, REPLAY, DELETE_DEAD_LETTERS, PUT_RESULT, RELEASE_ID, READ_SCHEDULES, DUE_SCHEDULES,
	CHANGE_SCHEDULE, READ_JOURNAL, RECORD, AWAIT, ARRIVE, SPAWN, DISOWN, FINISH_ERRAND, LIST_APPROVALS, APPEND_UPDATES,
	READ_UPDATES;

	private final String source;

	private final String digest;

	LuaScript() {
		this.source = assemble(name().toLowerCase(Locale.ROOT).replace('_', '-'));
		this.digest = Base16.digest(Utf8.bytes(this.source));
	}

	private static String assemble(String name) {
		return Pattern.compile("^ *--include (\\S+)$", Pattern.MULTILINE)
			.matcher(read(name))
			.replaceAll((include) -> Matcher.quoteReplacement(assemble("fragments/" + include.group(1))));
	}

	private static String read(String name) {
		try {
			return new ClassPathResource("../" + name + ".lua", LuaScript.class)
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
