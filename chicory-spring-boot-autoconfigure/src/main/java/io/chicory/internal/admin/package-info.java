/**
 * The implementation of {@link io.chicory.admin.TaskAdmin}.
 */
@NullMarked
package io.chicory.internal.admin;

import org.jspecify.annotations.NullMarked;
