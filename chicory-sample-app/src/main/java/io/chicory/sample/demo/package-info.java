/**
 * Made-up work, so that the dashboard has something to show.
 */
@NullMarked
package io.chicory.sample.demo;

import org.jspecify.annotations.NullMarked;
