package com.example.manual;

import io.chicory.ChicoryTask;

class Mailer {

	@ChicoryTask
	public String remind(long userId) {
		return "Reminded " + userId;
	}

}
