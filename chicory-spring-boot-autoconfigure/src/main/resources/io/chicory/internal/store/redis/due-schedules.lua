-- Reads the schedules that are due, of those made at run time and of one application's.
-- KEYS: after the fragment's, that application's agenda
-- ARGV: how many at most from each
-- Returns now in microseconds, the schedules, and the next due time in epoch ms or -1.
--include queue
--include schedules
local count, now, ids, nextDue = nextArg(), math.floor(NOW_MICROS / 1000), {}, math.huge
for _, agenda in ipairs({ nextKey(), AGENDA }) do
  if redis.call('EXISTS', agenda) == 1 then
    for _, id in ipairs(redis.call('ZRANGEBYSCORE', agenda, '-inf', now, 'LIMIT', 0, count)) do
      ids[#ids + 1] = id
    end
    local later = redis.call('ZRANGEBYSCORE', agenda, now + 1, '(+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
    nextDue = math.min(nextDue, tonumber(later) or math.huge)
  end
end
return { NOW_MICROS, readSchedules(ids), nextDue < math.huge and nextDue or -1 }
