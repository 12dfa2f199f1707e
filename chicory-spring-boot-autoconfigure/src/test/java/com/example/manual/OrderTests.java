package com.example.manual;

import java.time.Duration;
import java.util.Locale;

import org.junit.jupiter.api.Test;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;

import io.chicory.TaskCall;
import io.chicory.test.AutoConfigureTaskTester;
import io.chicory.test.TaskTester;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs the Spring test that testing.md shows. */
@SpringBootTest
@AutoConfigureTaskTester
class OrderTests {

	@Test
	void unpaidOrderGetsAReminder(@Autowired Orders orders, @Autowired TaskTester tester) {
		orders.place(42L);
		tester.assertEnqueued(TaskCall.of(Invoices::render, 42L, Locale.UK));

		tester.advance(Duration.ofDays(3));
		assertThat(tester.enqueued(Mailer::remind)).hasSize(1);
	}

}
