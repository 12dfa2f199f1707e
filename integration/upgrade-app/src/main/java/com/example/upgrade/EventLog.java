package com.example.upgrade;

import java.time.Instant;

import org.springframework.beans.factory.annotation.Value;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.stereotype.Component;

/**
 * Records what the tasks do, and on which release, in a table that all instances share.
 */
@Component
class EventLog {

	private final JdbcTemplate jdbc;

	private final String release;

	EventLog(JdbcTemplate jdbc, @Value("${shop.release}") String release) {
		this.jdbc = jdbc;
		this.release = release;
		jdbc.execute("create table if not exists events (position bigint generated always as identity,"
				+ " kind varchar, subject varchar, release varchar, happened_at timestamp(6) with time zone)");
	}

	String release() {
		return this.release;
	}

	void add(String kind, String subject) {
		this.jdbc.update("insert into events (kind, subject, release, happened_at) values (?, ?, ?, ?)", kind, subject,
				this.release, Instant.now());
	}

}
