-- Describes one task that has not ended.
-- ARGV: its id
-- Returns the task and the worker that holds it or '', or nothing.
--include queue/fragments/streams
--include queue/fragments/delays
--include admin/fragments/task-snapshots
local id = nextArg()
local location = locate(id) or 'd'
local lane, entry = splitPrefix(location)
if STREAMS[lane] then
  local leased = isLeased(STREAMS[lane], entry)
  return { snapshotOfEntry(lane, entry, readEntry(STREAMS[lane], entry), leased),
    leased and redis.call('XPENDING', STREAMS[lane], GROUP, entry, entry, 1)[1][2] or '' }
elseif lane ~= 'd' then
  return { snapshotOfHeld(id, location, tonumber(redis.call('ZSCORE', location == 'W' and WAITING or DELAYED, '#' .. id)) or 0), '' }
end
return {}
