-- A delayed task is the member '#<id>'. Its message is in the held hash, after a header of
-- its lane's letter, the time since which no worker has known it (if so) and a '|'.
local earliestAdded

local function hold(id, lane, unknownSince, data, due)
  redis.call('HSET', HELD, id, lane .. unknownSince .. '|' .. data)
  redis.call('ZADD', DELAYED, score(due), '#' .. id)
  earliestAdded = math.min(earliestAdded or due, due)
end

-- Workers sleep until the first due time, so they need to hear only of an earlier one.
local function announceDelays()
  if earliestAdded and redis.call('ZCOUNT', DELAYED, '-inf', '(' .. score(earliestAdded)) == 0 then
    redis.pcall('PUBLISH', SIGNALS, 'due')
  end
end
