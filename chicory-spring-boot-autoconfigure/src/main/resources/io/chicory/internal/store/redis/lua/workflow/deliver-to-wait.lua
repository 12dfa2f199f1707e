-- Gives a task's wait something that it needs, and wakes the task if that ends it. The wait need
-- not be open yet. Its deadline is checked here and in await.lua alone, so a race has one winner.
-- ARGV: the fragment's, the wait's name, the arrival's key and value, 'ends_wait', 'provisional'
--       or 'counts', the journal's most bytes; then for a child's outcome what stands in if it is
--       full and the field of its family
-- Returns 'stored', 'refused' or 'full'.
--include queue/fragments/streams
--include queue/fragments/delays
--include limit/fragments/buckets
--include limit/fragments/permits
--include queue/fragments/make-ready
--include workflow/fragments/links
--include workflow/fragments/journal
local name, key, value, effect, limit, fallback = nextArg(), nextArg(), nextArg(), nextArg(), tonumber(nextArg()), nextArg()
local fromChild, location, childGroup = fallback ~= '', locate(ID), nextArg()
-- The child may be that of an earlier task with this id.
local ownChild = fromChild and isOpen() and redis.call('HEXISTS', JOURNAL, childGroup) == 1
if not location or (fromChild and not ownChild) or (not fromChild and splitPrefix(location) == 'd') then
  return { 'refused' }
end
if fromChild then
  -- Work that is done must be able to finish at maxmemory.
  redis.call('XACK', STREAMS.n, GROUP, '0-0')
end
openJournal()

local field, wait = name .. '\na' .. key, waitOf(name)
local number, replaceable = string.match(redis.call('HGET', JOURNAL, field) or '', '^%d+ (%d+) (%d)')
if number then
  -- Once the task has gone past this wait, it must find the same there on every run.
  if replaceable == '0' or effect == 'provisional' or redis.call('HGET', JOURNAL, '#last') ~= name then
    return { 'refused' }
  end
elseif wait.over or hasTimedOut(wait) then
  return { 'refused' }
else
  wait.count, wait.over = wait.count + 1, effect == 'ends_wait'
end

local head = MICROS .. ' ' .. (number or wait.count)
if not putWithin(limit, field, head .. (effect == 'provisional' and ' 1 ' or ' 0 ') .. value) then
  if not fromChild then
    return { 'full' }
  end
  redis.call('HSET', JOURNAL, field, head .. ' 0 ' .. fallback)
end
saveWait(name, wait)

if wait.over and redis.call('HGET', WORKFLOW_LINKS, 'w' .. ID) == waitMember(name, wait) then
  stopWaiting(ID)
  if location == 'W' then
    makeReady(ID)
    redis.call('ZREM', WAITING, '#' .. ID)
    saveBuckets()
  end
end
return { 'stored' }
