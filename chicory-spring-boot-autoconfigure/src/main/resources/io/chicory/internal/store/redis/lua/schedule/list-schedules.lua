-- Reads schedules.
-- ARGV: 'one' and an id; 'after', an id and a count; or 'agenda' and a count
-- Returns now in microseconds, and the schedules.
--include queue/fragments/streams
--include schedule/fragments/schedules
local how, ids = nextArg(), nil
if how == 'one' then
  ids = { nextArg() }
elseif how == 'after' then
  ids = redis.call('ZRANGEBYLEX', SCHEDULE_IDS, '(' .. nextArg(), '+', 'LIMIT', 0, nextArg())
else
  ids = redis.call('ZRANGE', DUE_INDEX, 0, nextArg() - 1)
end
return { NOW_MICROS, readSchedules(ids) }
