/**
 * The endpoint's routes and the dashboard's files, for Spring MVC and WebFlux.
 */
@NullMarked
package io.chicory.internal.actuate.web;

import org.jspecify.annotations.NullMarked;
