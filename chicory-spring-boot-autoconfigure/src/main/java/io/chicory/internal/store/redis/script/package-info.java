/**
 * Loads the Lua scripts, and lets Java call them by the names that they declare. A script
 * declares its keys, arguments and reply once, in its header:
 *
 * <pre>
 * -- &#64;include queue/fragments/index
 * -- &#64;keys paused
 * -- &#64;arg id         string   The task's id.
 * -- &#64;reply blocked  boolean  Whether the task waits in a paused queue.
 * return reply { blocked = locate(args.id) and redis.call('EXISTS', keys.paused) == 1 }
 * </pre>
 *
 * Both sides of the call are derived from that header.
 * {@link io.chicory.internal.store.redis.script.LuaPrelude} generates the Lua behind
 * {@code keys}, {@code args} and {@code reply}, and
 * {@link io.chicory.internal.store.redis.script.ScriptArguments} and
 * {@link io.chicory.internal.store.redis.script.ScriptReply} check each name that Java
 * uses. {@link io.chicory.internal.store.redis.script.ScriptSignature} describes the
 * declarations.
 */
@NullMarked
package io.chicory.internal.store.redis.script;

import org.jspecify.annotations.NullMarked;
