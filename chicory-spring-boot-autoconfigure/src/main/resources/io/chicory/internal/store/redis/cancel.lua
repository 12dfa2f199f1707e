-- Ends a task that waits or runs. A worker that holds it loses the lease, and is told.
-- KEYS: if results are here, the result's key
-- ARGV: the fragment's, the task's id, its result or ''
-- Returns the result's stamp in microseconds, or nothing if there was no such task.
--include queue
--include results
local id, result = nextArg(), nextArg()
local place = whereIs(id)
if not place or split(place) == 'd' then
  return {}
end
-- Removal comes first, as Redis allows that at maxmemory and then lets the script go on.
redis.call('HDEL', INDEX, id)
storeResult(id, resultKey(result), result)
if place == 'S' or place == 'R' then
  redis.call('ZREM', DELAYED, '#' .. id)
  redis.call('HDEL', HELD, id)
else
  local lane, entry = split(place)
  redis.call('XDEL', LANES[lane], entry)
  if redis.call('XACK', LANES[lane], GROUP, entry) == 1 then
    redis.pcall('PUBLISH', SIGNALS, 'cancel:' .. place)
  end
end
return { NOW_MICROS }
