/**
 * A sample application, with one package for each feature.
 */
@NullMarked
package io.chicory.sample;

import org.jspecify.annotations.NullMarked;
