-- Describes a bucket for operators. It writes nothing.
--
-- @include limit/fragments/usage
--
-- @record BucketInfo
-- @field limitKey     string
-- @field throttled    number
-- @field running      number
-- @field calls        number   The starts in the present window.
-- @field cost         number   What those starts cost.
-- @field override     string?  The key's own numbers, as buckets.lua describes them.
-- @field paused       boolean
-- @field pausedUntil  number?  In epoch ms.

local function describeBucket(name)
  local bucket = touchBucket(name)
  expireUsage(name, bucket, ruleOf(bucket).period)
  return BucketInfo { limitKey = string.sub(name, #limitOf(name) + 2), throttled = countWaiting(name),
    running = bucket.running + countStopping(bucket), calls = bucket.calls, cost = bucket.spent,
    override = bucket.override, paused = bucket.paused,
    pausedUntil = (bucket.pausedUntil or 0) > NOW_MILLIS and bucket.pausedUntil }
end
