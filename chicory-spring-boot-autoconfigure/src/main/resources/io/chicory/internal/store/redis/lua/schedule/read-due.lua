-- Reads the schedules that are due, of one application's and of those made at run time.
-- KEYS: after the fragment's, that application's agenda
-- ARGV: how many at most from each
-- Returns now in microseconds, the two lists of schedules, and the next due time in epoch ms or -1.
--include queue/fragments/streams
--include schedule/fragments/schedules
local count, now, nextDue = nextArg(), math.floor(NOW_MICROS / 1000), math.huge

local function dueIn(agenda)
  if redis.call('EXISTS', agenda) == 0 then
    return {}
  end
  local later = redis.call('ZRANGEBYSCORE', agenda, now + 1, '(+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  nextDue = math.min(nextDue, tonumber(later) or math.huge)
  return readSchedules(redis.call('ZRANGEBYSCORE', agenda, '-inf', now, 'LIMIT', 0, count))
end

local own, common = dueIn(nextKey()), dueIn(DUE_INDEX)
return { NOW_MICROS, own, common, nextDue < math.huge and nextDue or -1 }
