-- Describes one task that has not ended.
-- ARGV: its id
-- Returns the task and the worker that holds it or '', or nothing.
--include queue
--include delays
--include sightings
local id = nextArg()
local place = whereIs(id) or 'd'
local lane, entry = split(place)
if LANES[lane] then
  local leased = isLeased(LANES[lane], entry)
  return { ofEntry(lane, entry, readEntry(LANES[lane], entry), leased),
    leased and redis.call('XPENDING', LANES[lane], GROUP, entry, entry, 1)[1][2] or '' }
elseif lane ~= 'd' then
  return { ofHeld(id, place, tonumber(redis.call('ZSCORE', place == 'W' and WAITING or DELAYED, '#' .. id)) or 0), '' }
end
return {}
