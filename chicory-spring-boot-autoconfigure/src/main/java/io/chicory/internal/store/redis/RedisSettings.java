package io.chicory.internal.store.redis;

import java.time.Duration;

/**
 * Holds the broker settings that apply only to Redis.
 *
 * @param keyPrefix what every key begins with
 * @param consumerGroup the group that all workers share
 * @param hashTags whether a queue's name is in braces, so that its keys share a Cluster
 * hash slot
 * @param block how long an idle worker's read blocks before it is sent again
 * @param minReplicas how many replicas must confirm an enqueue
 */
public record RedisSettings(String keyPrefix, String consumerGroup, boolean hashTags, Duration block, int minReplicas) {
}
