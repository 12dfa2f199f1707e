/**
 * Loads the Lua scripts, encodes their arguments and reads their replies.
 */
@NullMarked
package io.chicory.internal.store.redis.script;

import org.jspecify.annotations.NullMarked;
