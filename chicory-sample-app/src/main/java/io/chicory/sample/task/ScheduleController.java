package io.chicory.sample.task;

import java.util.List;
import java.util.NoSuchElementException;

import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

import io.chicory.Schedule;
import io.chicory.ScheduleFilter;
import io.chicory.TaskSchedules;

/** Serves the {@code /schedules} routes, which list schedules and trigger a run. */
@RestController
class ScheduleController {

	private final TaskSchedules schedules;

	ScheduleController(TaskSchedules schedules) {
		this.schedules = schedules;
	}

	@GetMapping("/schedules")
	List<Schedule> list() {
		return this.schedules.list(ScheduleFilter.all());
	}

	@PostMapping("/schedules/{id}/trigger")
	@ResponseStatus(HttpStatus.ACCEPTED)
	TaskReport trigger(@PathVariable String id, @RequestParam(defaultValue = "0") int wait) {
		try {
			return TaskReport.of(this.schedules.trigger(id), wait);
		}
		catch (NoSuchElementException ex) {
			throw new ResponseStatusException(HttpStatus.NOT_FOUND, "There is no such schedule.");
		}
	}

}
