/**
 * The Actuator endpoint, the health contributor and the meters.
 */
@NullMarked
package io.chicory.internal.actuate;

import org.jspecify.annotations.NullMarked;
