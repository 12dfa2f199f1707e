-- Describes a limit, with its common key and the first keys that have throttled tasks.
-- ARGV: its name, how many keys at most
-- Returns its throttled tasks, the epoch ms until which it is paused or 0, and for each key:
-- its text, its throttled and running tasks, and the calls and cost in its window.
--include queue
--include gates
local limit, count = nextArg(), tonumber(nextArg())
local keys, name = {}, limit .. '\t'
while name and #keys < count do
  local stored = redis.call('HGET', LIMITS, 'g' .. name)
  if stored then
    local gate = cmsgpack.unpack(stored)
    keys[#keys + 1] = { string.sub(name, #limit + 2), redis.call('ZLEXCOUNT', PARKED, '[' .. name .. '\n', '(' .. name .. '\v'),
      gate.running, gate.calls, gate.spent }
  end
  name = nextGateWithALine(limit, name)
end
local pausedUntil = tonumber(redis.call('ZSCORE', GATES, limit)) or 0
return { redis.call('ZLEXCOUNT', PARKED, '[' .. limit .. '\t', '(' .. limit .. '\n'), pausedUntil > NOW * 1000 and pausedUntil or 0, keys }
