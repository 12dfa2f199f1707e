/**
 * Applies the {@link io.chicory.PayloadCodec} to task data at the boundary of the stores,
 * so that all other code sees plain data. {@link EncodingBroker} decorates the broker,
 * and {@link PayloadEncoding} serves the few callers that must choose the thread or the
 * moment for themselves.
 * <p>
 * Both are in place without a codec too, since another process may have one. What cannot
 * be decoded stays as it is stored: a task is put back, and an operator sees a
 * placeholder.
 */
@NullMarked
package io.chicory.internal.codec;

import org.jspecify.annotations.NullMarked;
