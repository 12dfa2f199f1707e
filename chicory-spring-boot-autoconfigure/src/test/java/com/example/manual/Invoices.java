package com.example.manual;

import java.util.Locale;

import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;
import io.chicory.Retry;

/** Declares the task that the README and several pages of the manual use. */
@Service
public class Invoices {

	@ChicoryTask(name = "invoices.render", queue = "billing", retry = @Retry(maxRetries = 5))
	public String render(long invoiceId, Locale locale) {
		return String.format(locale, "Invoice %,d", invoiceId);
	}

}
