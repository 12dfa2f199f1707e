/**
 * Format 1 of messages and results, and the JSON of users' values. The envelope never
 * depends on the application's mapper.
 */
@NullMarked
package io.chicory.internal.message;

import org.jspecify.annotations.NullMarked;
