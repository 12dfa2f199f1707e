/**
 * A workflow that waits for people to approve it.
 */
@NullMarked
package io.chicory.sample.refund;

import org.jspecify.annotations.NullMarked;
