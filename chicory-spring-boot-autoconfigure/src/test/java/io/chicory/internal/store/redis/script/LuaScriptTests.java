package io.chicory.internal.store.redis.script;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.UUID;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisURI;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.chicory.internal.store.Futures;
import io.chicory.internal.support.Utf8;
import io.chicory.testing.TestRedis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/**
 * Runs small scripts on a real Redis, to show that what Java sets by name is what Lua
 * reads by name, and the reverse.
 */
class LuaScriptTests {

	private static final String ECHO = """
			-- @keys first, second
			-- @arg text      string
			-- @arg amount    number?
			-- @arg urgent    boolean
			-- @arg target    key?
			-- @arg orders    Order[]
			-- @reply summary  string
			-- @reply doubled  number?
			-- @reply urgent   boolean
			-- @reply totals   Total[]
			-- @reply sent     map
			-- @record Order
			-- @field text   string
			-- @field gift   Gift?
			-- @field items  string[]
			-- @record Gift
			-- @field box  key
			-- @record Total
			-- @field box    string?
			-- @field items  string[]
			local totals = {}
			for i, order in ipairs(args.orders) do
			  totals[i] = Total { box = order.gift and order.gift.box .. order.text, items = order.items }
			end
			return reply { summary = keys.first .. keys.second .. args.text .. tostring(args.target),
			  doubled = args.amount and args.amount * 2, urgent = args.urgent, totals = totals,
			  sent = { 'keys', table.concat(KEYS, ' ') } }
			""";

	@AutoClose
	private final StatefulRedisConnection<byte[], byte[]> connection = TestRedis.shared()
		.client()
		.connect(ByteArrayCodec.INSTANCE, RedisURI.create(TestRedis.shared().url()));

	@Test
	void everyTypeOfValueArrivesUnderItsName() {
		ScriptCall call = echo().set("urgent", true)
			.set("target", Utf8.bytes("T"))
			.set("amount", 10.5)
			.set("text", "é");
		call.arguments().addRecord("orders").set("text", "1").set("items", List.of("a", "", Utf8.bytes("c")));
		call.arguments()
			.addRecord("orders")
			.set("text", 2)
			.set("items", List.of())
			.setRecord("gift")
			.set("box", Utf8.bytes("B"));

		ScriptReply reply = run(call);

		assertThat(reply.text("summary")).isEqualTo("<first><second>éT");
		assertThat(reply.number("doubled")).isEqualTo(21);
		assertThat(reply.flag("urgent")).isTrue();
		assertThat(reply.recordList("totals")).map((total) -> total.optionalText("box") + " " + total.textList("items"))
			.containsExactly("Optional.empty [a, , c]", "Optional[B2] []");
		assertThat(Utf8.text(reply.map("sent").get("keys"))).isEqualTo("<first> <second> T B");
	}

	@Test
	void absentValuesAreNilAndEmptyTextIsNot() {
		ScriptReply reply = run(echo().set("text", "").set("urgent", false));

		assertThat(reply.text("summary")).isEqualTo("<first><second>nil");
		assertThat(reply.has("doubled")).isFalse();
		assertThat(reply.flag("urgent")).isFalse();
		assertThat(reply.recordList("totals")).isEmpty();
		assertThat(Utf8.text(reply.map("sent").get("keys"))).isEqualTo("<first> <second>");
	}

	@Test
	void argumentThatDisagreesWithTheDeclarationIsRefusedBeforeItIsSent() {
		assertThatIllegalStateException().isThrownBy(() -> echo().set("txet", "a"))
			.withMessage("'txet' in the arguments of main.lua is not declared. "
					+ "These are: [text, amount, urgent, target, orders]");
		assertThatIllegalStateException().isThrownBy(() -> echo().set("urgent", true).toCommand())
			.withMessage("'text' in the arguments of main.lua was not set");
		assertThatIllegalStateException().isThrownBy(() -> echo().set("text", "a").toCommand())
			.withMessage("'urgent' in the arguments of main.lua was not set");
		assertThatIllegalStateException()
			.isThrownBy(() -> echo().set("text", "a").set("urgent", true).set("amount", "secret").toCommand())
			.withMessage("'amount' in the arguments of main.lua is declared as NUMBER, but was given a String");
	}

	@Test
	void listOfStringsArrivesWholeOrIsRefused() {
		ScriptCall call = echo().set("text", "").set("urgent", false);
		ScriptArguments order = call.arguments().addRecord("orders").set("text", "");

		order.set("items", Collections.nCopies(7_000, "a"));
		assertThat(run(call).recordList("totals").get(0).textList("items")).hasSize(7_000);

		order.set("items", Collections.nCopies(7_001, "a"));
		assertThatIllegalStateException().isThrownBy(call::toCommand)
			.withMessage("'items' in the record Order of main.lua has more than 7000 elements");
	}

	@Test
	void readThatDisagreesWithTheDeclarationIsRefused() {
		ScriptReply reply = run(echo().set("text", "").set("urgent", false));

		assertThatIllegalStateException().isThrownBy(() -> reply.text("missing")).withMessageContaining("not declared");
		assertThatIllegalStateException().isThrownBy(() -> reply.number("summary"))
			.withMessage("'summary' in the reply of main.lua is not declared as NUMBER");
		assertThatIllegalStateException().isThrownBy(() -> reply.number("doubled"))
			.withMessage("'doubled' in the reply of main.lua is absent");
	}

	@Test
	void fragmentIsIncludedOnceAndBringsItsDeclarations() {
		LuaScript script = new LuaScript("main", Map.of("main", """
				-- @reply count number
				local count = 0
				-- @include add
				-- @include add
				return reply { count = count }
				""", "add", """
				-- @arg step number
				count = count + args.step
				""")::get);

		assertThat(run(script.newCall().set("step", 3)).number("count")).isEqualTo(3);
	}

	@Test
	void fragmentWithExportsKeepsItsOtherNamesToItself() {
		LuaScript script = new LuaScript("main", Map.of("main", """
				-- @reply count number
				local step = 100
				-- @include counter
				return reply { count = step + count() }
				""", "counter", """
				-- @exports count
				local step = 3
				function count() return step end
				""")::get);

		assertThat(run(script.newCall()).number("count")).isEqualTo(103);
	}

	@ParameterizedTest
	@CsvSource({ "command, fragments/broken.lua:5", "lua, fragments/broken.lua:7", "main, main.lua:4" })
	void errorNamesItsFileAndLineWhetherOrNotRedisHasCachedTheScript(String fault, String position) {
		LuaScript script = new LuaScript("main", Map.of("main", """
				-- @arg fault string
				-- @include fragments/broken
				local unique = '%s'
				return nil + 1
				""".formatted(UUID.randomUUID()), "fragments/broken", """
				-- Comments and empty lines are not sent, and still count.

				if args.fault == 'command' then
				  -- Redis refuses this.
				  redis.call('INCRBY', 'key', 'text')
				elseif args.fault == 'lua' then
				  return #nil
				end
				""")::get);

		for (int i = 0; i < 2; i++) {
			assertThatThrownBy(() -> run(script.newCall().set("fault", fault)))
				.isInstanceOf(RedisCommandExecutionException.class)
				.hasMessageContaining(position)
				.hasMessageNotContaining("user_script");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '"',
			value = { "-- @arg id text | a name and a type must follow, such as 'id string'",
					"-- @arg id string | 'id' is declared twice", "-- @arg order Order | no record is named 'Order'",
					"-- @arg on boolean? | a boolean cannot be a list or optional",
					"-- @field id string | a @field must follow a @record",
					"-- @args name string | @args is not a declaration" })
	void wrongDeclarationIsRefusedWithItsFileAndLine(String declaration, String problem) {
		assertThatIllegalStateException()
			.isThrownBy(() -> new LuaScript("main", (path) -> "-- @arg id string\n" + declaration))
			.withMessage("main.lua:2: " + problem);
	}

	@Test
	void undeclaredKeyIsRefusedWhenTheScriptLoads() {
		assertThatIllegalStateException()
			.isThrownBy(() -> new LuaScript("main", (path) -> "-- @keys index\nreturn redis.call('GET', keys.paused)"))
			.withMessage("keys.paused is used, but no @keys line declares it");
	}

	private static ScriptCall echo() {
		return new LuaScript("main", (path) -> ECHO).newCall((name) -> Utf8.bytes("<" + name + ">"));
	}

	private ScriptReply run(ScriptCall call) {
		return Futures.await(call.toCommand().send(this.connection.async()).toCompletableFuture());
	}

}
