-- Finds a task in one queue.
-- ARGV: the task's id
-- Returns one of: its state; 'dead', the error and the trace; 'ended' and a result that the
-- backend may not have yet; 'absent'; or 'unsure', while some entries are not in the index.
--include queue/fragments/streams
local id = nextArg()
local location = locate(id)
if location == 'S' or location == 'R' then
  local due = tonumber(redis.call('ZSCORE', DELAYED, '#' .. id)) <= NOW
  return { due and 'PENDING' or location == 'S' and 'SCHEDULED' or 'RETRY' }
elseif location == 'P' then
  return { 'PENDING' }
elseif location == 'W' then
  return { tonumber(redis.call('ZSCORE', WAITING, '#' .. id)) <= NOW and 'PENDING' or 'WAITING' }
elseif location then
  local lane, entry = splitPrefix(location)
  if lane == 'd' then
    local letter = readEntry(DEAD, entry)
    return { 'dead', letter.error or '', letter.trace or '' }
  end
  return { isLeased(STREAMS[lane], entry) and 'STARTED' or 'PENDING' }
end
local result = redis.call('HGET', PENDING_RESULTS, id)
if result then
  return { 'ended', result }
end
return { countStored() > redis.call('HLEN', INDEX) and 'unsure' or 'absent' }
