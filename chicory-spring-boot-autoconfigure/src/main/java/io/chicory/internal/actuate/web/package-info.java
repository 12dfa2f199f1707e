/**
 * Serves the {@code chicory} endpoint's JSON routes and the dashboard's files over HTTP,
 * on both Spring MVC and WebFlux.
 */
@NullMarked
package io.chicory.internal.actuate.web;

import org.jspecify.annotations.NullMarked;
