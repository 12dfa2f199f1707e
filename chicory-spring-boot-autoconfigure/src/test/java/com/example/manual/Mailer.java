package com.example.manual;

import io.chicory.ChicoryTask;

/** Declares the reminder task that several pages of the manual enqueue. */
class Mailer {

	@ChicoryTask
	public String remind(long userId) {
		return "Reminded " + userId;
	}

}
