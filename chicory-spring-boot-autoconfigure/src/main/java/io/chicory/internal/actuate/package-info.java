/**
 * Integrates Chicory with Spring Boot Actuator: the {@code chicory} endpoint, the health
 * indicator and the Micrometer meters.
 */
@NullMarked
package io.chicory.internal.actuate;

import org.jspecify.annotations.NullMarked;
