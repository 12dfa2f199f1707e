package io.chicory.internal.support;

/**
 * Marks a thread that brings a store's answers. It holds no lock as it does so and runs
 * no application's code, so it can do more of Chicory's work, provided that this never
 * blocks.
 */
public interface IoThread {

}
