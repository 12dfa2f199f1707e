/**
 * The producer's side: checking and sending calls, transactions, handles and waiting for
 * results.
 */
@NullMarked
package io.chicory.internal.client;

import org.jspecify.annotations.NullMarked;
