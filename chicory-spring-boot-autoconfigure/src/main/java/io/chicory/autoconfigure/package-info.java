/**
 * Binds the {@code chicory.*} properties and wires Chicory's beans. Start with
 * {@link io.chicory.autoconfigure.ChicoryAutoConfiguration}. Only the auto-configuration
 * classes are public, so that applications can order and exclude them. No other package
 * may depend on this package.
 */
@NullMarked
package io.chicory.autoconfigure;

import org.jspecify.annotations.NullMarked;
