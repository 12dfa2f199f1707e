-- Reviews some of a limit's gates under a worker's rule, so that a raised limit need not wait for their alarms.
-- ARGV: the limit, its rule, the gate to go on from or ''
-- Returns the next gate, or nothing after the last.
--include queue/fragments/streams
--include limit/fragments/buckets
local limit, rule, name = nextArg(), nextArg(), nextArg()
ownRules[limit] = rule
name = name ~= '' and name or limit .. '\t'
for _ = 1, 100 do
  local stored = redis.call('HGET', LIMITS, 'g' .. name)
  if stored and cmsgpack.unpack(stored).rule ~= rule then
    loadBucket(name)
  end
  name = nextThrottledBucket(limit, name)
  if not name then
    break
  end
end
saveBuckets()
return { name }
