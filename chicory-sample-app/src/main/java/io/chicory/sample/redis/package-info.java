/**
 * A Redis that lets the sample run with no set-up. A real application needs none of this.
 */
@NullMarked
package io.chicory.sample.redis;

import org.jspecify.annotations.NullMarked;
