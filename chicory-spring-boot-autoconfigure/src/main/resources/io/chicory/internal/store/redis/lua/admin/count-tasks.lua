-- Counts a queue's tasks. XINFO's lag is missing or wrong on some versions; since settled
-- entries are deleted, whatever is in a stream and not leased is ready.
-- Returns ready, scheduled, running, dead, the oldest ready task's age in ms, 1 if a worker
-- attends, how many are parked and waiting, and 1 if it is paused.
--include queue/fragments/streams
local ready, running, oldest, notDue = 0, redis.call('XLEN', STREAMS.s) + redis.call('XLEN', STREAMS.a), NOW, {}
for i, set in ipairs({ DELAYED, WAITING }) do
  local due = redis.call('ZCOUNT', set, '-inf', score(NOW))
  ready, notDue[i] = ready + due, redis.call('ZCARD', set) - due
  if due > 0 then
    oldest = math.min(oldest, math.max(0, tonumber(redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')[2])))
  end
end
for _, lane in ipairs(READY_STREAMS) do
  local stream = STREAMS[lane]
  local length = redis.call('XLEN', stream)
  if length > 0 then
    local group = groupInfo(stream) or { pending = 0, ['last-delivered-id'] = '0-0' }
    local leased = math.min(group.pending, length)
    ready, running = ready + length - leased, running + leased
    local first = redis.call('XRANGE', stream, '(' .. group['last-delivered-id'], '+', 'COUNT', 1)[1]
    if first then
      oldest = math.min(oldest, string.match(first[1], '^%d+') / 1000)
    end
  end
end
return { ready, notDue[1], running, redis.call('XLEN', DEAD), math.floor((NOW - oldest) * 1000),
  redis.call('EXISTS', ATTENDED), redis.call('ZCARD', THROTTLED), notDue[2], redis.call('EXISTS', PAUSED) }
