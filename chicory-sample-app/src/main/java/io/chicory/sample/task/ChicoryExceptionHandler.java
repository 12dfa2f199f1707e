package io.chicory.sample.task;

import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;

/** Tells a caller's mistake from a Redis that does not answer. */
@RestControllerAdvice
class ChicoryExceptionHandler {

	@ExceptionHandler
	ProblemDetail refused(TaskValidationException ex) {
		return ProblemDetail.forStatusAndDetail(HttpStatus.BAD_REQUEST, ex.getMessage());
	}

	@ExceptionHandler
	ProblemDetail unavailable(ChicoryException ex) {
		return ProblemDetail.forStatusAndDetail(HttpStatus.SERVICE_UNAVAILABLE, ex.getMessage());
	}

}
