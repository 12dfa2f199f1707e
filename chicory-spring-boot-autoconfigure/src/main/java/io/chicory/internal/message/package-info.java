/**
 * Defines the JSON in which messages, results and workflow values are stored (format 1),
 * and converts users' arguments and results to and from JSON. Only users' values go
 * through a copy of the application's Jackson mapper. The envelope around them never
 * depends on that mapper.
 */
@NullMarked
package io.chicory.internal.message;

import org.jspecify.annotations.NullMarked;
