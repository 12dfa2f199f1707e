-- Deletes an entry that another program added and no worker has fetched.
-- ARGV: its place; for 'D', its message
-- Returns 1 if it was there.
--include queue/fragments/streams
local lane, entry = splitPrefix(nextArg())
if STREAMS[lane] then
  return { isLeased(STREAMS[lane], entry) and 0 or redis.call('XDEL', STREAMS[lane], entry) }
end
return { redis.call('ZREM', DELAYED, nextArg()) }
