package io.chicory.sample.refund;

import java.util.UUID;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.stereotype.Component;

/**
 * Simulates the payment provider that the refund workflow calls. Its log shows that each
 * step runs once.
 */
@Component
class Bank {

	private static final Log logger = LogFactory.getLog(Bank.class);

	String reserve(int euros) {
		String reservation = UUID.randomUUID().toString();
		logger.info("Reserved " + euros + " EUR as " + reservation);
		return reservation;
	}

	void pay(String reservation) {
		logger.info("Paid " + reservation);
	}

	void release(String reservation) {
		logger.info("Released " + reservation);
	}

}
