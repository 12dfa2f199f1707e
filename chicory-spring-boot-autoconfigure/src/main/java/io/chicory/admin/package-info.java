/**
 * Inspection and repair, through {@link io.chicory.admin.TaskAdmin}.
 */
@NullMarked
package io.chicory.admin;

import org.jspecify.annotations.NullMarked;
