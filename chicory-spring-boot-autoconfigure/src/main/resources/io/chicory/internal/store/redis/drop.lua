-- Deletes an entry that another program added and no worker has fetched.
-- ARGV: its place; for 'D', its message
-- Returns 1 if it was there.
--include queue
local lane, entry = split(nextArg())
if LANES[lane] then
  return { isLeased(LANES[lane], entry) and 0 or redis.call('XDEL', LANES[lane], entry) }
end
return { redis.call('ZREM', DELAYED, nextArg()) }
