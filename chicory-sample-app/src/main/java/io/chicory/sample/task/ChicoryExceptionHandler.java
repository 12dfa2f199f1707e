package io.chicory.sample.task;

import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;

import io.chicory.ChicoryException;
import io.chicory.TaskValidationException;

/**
 * Maps Chicory's exceptions to HTTP responses: 400 for an invalid call, and 503 for any
 * other failure, such as an unreachable Redis.
 */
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
