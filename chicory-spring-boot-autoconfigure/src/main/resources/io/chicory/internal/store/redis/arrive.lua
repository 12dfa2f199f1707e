-- Gives a task's wait something that it needs, and wakes the task if that ends it. The wait need
-- not be open yet. Its deadline is checked here and in await.lua alone, so a race has one winner.
-- ARGV: the fragment's, the wait's name, the arrival's key and value, 'decisive', 'provisional'
--       or 'plain', the journal's most bytes; then for a child's outcome what stands in if it is
--       full and the field of its family
-- Returns 'stored', 'refused' or 'full'.
--include queue
--include delays
--include gates
--include tickets
--include ready
--include flows
--include journal
local name, key, value, weight, limit, standIn = nextArg(), nextArg(), nextArg(), nextArg(), tonumber(nextArg()), nextArg()
local fromChild, place, family = standIn ~= '', whereIs(ID), nextArg()
-- The child may be that of an earlier task with this id.
local ownChild = fromChild and isOpen() and redis.call('HEXISTS', JOURNAL, family) == 1
if not place or (fromChild and not ownChild) or (not fromChild and split(place) == 'd') then
  return { 'refused' }
end
if fromChild then
  -- Work that is done must be able to finish at maxmemory.
  redis.call('XACK', LANES.n, GROUP, '0-0')
end
openJournal()

local field, wait = name .. '\na' .. key, waitOf(name)
local number, replaceable = string.match(redis.call('HGET', JOURNAL, field) or '', '^%d+ (%d+) (%d)')
if number then
  -- Once the task has gone past this wait, it must find the same there on every run.
  if replaceable == '0' or weight == 'provisional' or redis.call('HGET', JOURNAL, '#last') ~= name then
    return { 'refused' }
  end
elseif wait.over or hasTimedOut(wait) then
  return { 'refused' }
else
  wait.count, wait.over = wait.count + 1, weight == 'decisive'
end

local head = MICROS .. ' ' .. (number or wait.count)
if not putWithin(limit, field, head .. (weight == 'provisional' and ' 1 ' or ' 0 ') .. value) then
  if not fromChild then
    return { 'full' }
  end
  redis.call('HSET', JOURNAL, field, head .. ' 0 ' .. standIn)
end
saveWait(name, wait)

if wait.over and redis.call('HGET', FLOWS, 'w' .. ID) == noteOf(name, wait) then
  stopWaiting(ID)
  if place == 'W' then
    makeReady(ID)
    redis.call('ZREM', WAITING, '#' .. ID)
    saveGates()
  end
end
return { 'stored' }
