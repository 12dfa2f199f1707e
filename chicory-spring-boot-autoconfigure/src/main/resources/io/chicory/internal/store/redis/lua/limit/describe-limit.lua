-- Describes a limit, with its common key and the first keys that have throttled tasks.
-- ARGV: its name, how many keys at most
-- Returns its throttled tasks, the epoch ms until which it is paused or 0, and for each key:
-- its text, its throttled and running tasks, and the calls and cost in its window.
--include queue/fragments/streams
--include limit/fragments/buckets
local limit, count = nextArg(), tonumber(nextArg())
local keys, name = {}, limit .. '\t'
while name and #keys < count do
  local stored = redis.call('HGET', LIMITS, 'g' .. name)
  if stored then
    local bucket = cmsgpack.unpack(stored)
    keys[#keys + 1] = { string.sub(name, #limit + 2), redis.call('ZLEXCOUNT', THROTTLED, '[' .. name .. '\n', '(' .. name .. '\v'),
      bucket.running, bucket.calls, bucket.spent }
  end
  name = nextThrottledBucket(limit, name)
end
local pausedUntil = tonumber(redis.call('ZSCORE', DUE_BUCKETS, limit)) or 0
return { redis.call('ZLEXCOUNT', THROTTLED, '[' .. limit .. '\t', '(' .. limit .. '\n'), pausedUntil > NOW * 1000 and pausedUntil or 0, keys }
