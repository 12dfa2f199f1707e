package io.chicory.internal.message;

import java.util.List;
import java.util.Map;

import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

/**
 * Tests that {@link RawJson} keeps the exact text of the values that it splits and joins.
 */
class RawJsonTests {

	@Property(seed = "1", tries = 300)
	void anyTextSurvivesQuotingAndUtf8(@ForAll("texts") String text) {
		String json = RawJson.decodeUtf8(JsonSamples.bytes(RawJson.quote(text)));
		assertThat(RawJson.string(json, "it")).isEqualTo(text);
		assertThat(JsonMapper.shared().readValue(json, String.class)).isEqualTo(text);
	}

	@Property(seed = "1", tries = 300)
	void elementsKeepTheirExactText(@ForAll("arrays") List<String> values) {
		assertThat(RawJson.elements(RawJson.array(values), "it")).isEqualTo(values);
		assertThat(RawJson.elements(" [\t" + String.join(" ,\r\n ", values) + " ] ", "it")).isEqualTo(values);
	}

	@Property(seed = "1", tries = 300)
	void fieldsKeepTheirOrderAndExactText(@ForAll("objects") Map<String, String> fields) {
		assertThat(RawJson.fields(RawJson.object(fields), "it")).containsExactlyEntriesOf(fields);
	}

	@Test
	void valuesLongerThanAParserBufferAreCutExactly() {
		List<String> values = List.of(RawJson.quote("é\n".repeat(50_000)), "12", RawJson.quote("x".repeat(100_000)));
		assertThat(RawJson.elements(RawJson.array(values), "it")).isEqualTo(values);
	}

	@Test
	void byteOrderMarkIsDroppedAndBadUtf8IsRefused() {
		assertThat(RawJson.decodeUtf8(JsonSamples.bytes("\uFEFF{}"))).isEqualTo("{}");
		assertThatIllegalArgumentException().isThrownBy(() -> RawJson.decodeUtf8(new byte[] { '"', (byte) 0xE9, '"' }))
			.withMessage("it is not valid UTF-8");
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "[", "[1,", "[1,]", "[secret]", "[\"secret", "[\"\\q\"]", "[1] [2]", "[1] secret",
			"{}", "\"secret\"", "[01]", "[NaN]" })
	void whatIsNotOneArrayIsRefusedWithoutBeingQuoted(String json) {
		assertThatIllegalArgumentException().isThrownBy(() -> RawJson.elements(json, "it"))
			.withMessageStartingWith("it ")
			.withMessageNotContaining("secret")
			.withNoCause();
	}

	@Provide
	Arbitrary<String> texts() {
		return JsonSamples.texts();
	}

	@Provide
	Arbitrary<List<String>> arrays() {
		return JsonSamples.json().list().ofMaxSize(4);
	}

	@Provide
	Arbitrary<Map<String, String>> objects() {
		return Arbitraries.maps(JsonSamples.names(), JsonSamples.json()).ofMaxSize(4);
	}

}
