-- Finds a task in one queue.
-- ARGV: the task's id
-- Returns one of: its state; 'dead', the error and the trace; 'ended' and a result that the
-- backend may not have yet; 'absent'; or 'unsure', while some entries are not in the index.
--include queue
local id = nextArg()
local place = whereIs(id)
if place == 'S' or place == 'R' then
  local due = tonumber(redis.call('ZSCORE', DELAYED, '#' .. id)) <= NOW
  return { due and 'PENDING' or place == 'S' and 'SCHEDULED' or 'RETRY' }
elseif place == 'P' then
  return { 'PENDING' }
elseif place == 'W' then
  return { tonumber(redis.call('ZSCORE', WAITING, '#' .. id)) <= NOW and 'PENDING' or 'WAITING' }
elseif place then
  local lane, entry = split(place)
  if lane == 'd' then
    local letter = readEntry(DEAD, entry)
    return { 'dead', letter.error or '', letter.trace or '' }
  end
  return { isLeased(LANES[lane], entry) and 'STARTED' or 'PENDING' }
end
local result = redis.call('HGET', OUTCOMES, id)
if result then
  return { 'ended', result }
end
return { countStored() > redis.call('HLEN', INDEX) and 'unsure' or 'absent' }
