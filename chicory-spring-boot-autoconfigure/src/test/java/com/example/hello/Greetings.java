package com.example.hello;

import org.springframework.stereotype.Service;

import io.chicory.ChicoryTask;

/** Declares the task of getting-started.md. */
@Service
public class Greetings {

	@ChicoryTask(name = "greet", queue = "greetings")
	public String greet(String name) {
		if (name.equals("nobody")) {
			throw new IllegalArgumentException("There is nobody to greet");
		}
		return "Hello, " + name + "!";
	}

}
