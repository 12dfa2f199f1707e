-- Adds an input to a task's wait: a signal, an approval decision or a child's outcome. If that ends the
-- wait, the suspended task becomes ready. The task need not have opened the wait yet.
-- journal.lua describes the fields that this script reads and writes.
--
-- @include queue/fragments/index
-- @include queue/fragments/maxmemory
-- @include workflow/fragments/write-journal
-- @include workflow/fragments/waits
-- @include workflow/fragments/wake
-- @keys workflowLinks
-- @arg name         string        The wait's name.
-- @arg inputKey     string        Of two inputs with one key, the first counts.
-- @arg value        string
-- @arg endsWait     boolean       Whether this input ends the wait, however many are needed.
-- @arg provisional  boolean       Whether a later input with the same key may replace this one.
-- @arg encoded      boolean       Whether a payload codec has encoded the value.
-- @arg maxBytes     number        The journal's maximum size.
-- @arg child        ChildSource?  Given if the input is a child's outcome.
-- @reply accepted   boolean
-- @reply full       boolean       Whether the input was refused because the journal is full.
--
-- @record ChildSource
-- @field groupField  string  The field of the parent's journal that names the child's group.
-- @field fallback    string  What to store instead of an outcome that does not fit.

local id, name, child, provisional = args.id, args.name, args.child, args.provisional
local location = locate(id)

if child then
  -- A parent that is a dead letter still takes outcomes, for its replay. But the child may belong to an
  -- earlier task that had this id.
  local ownChild = isJournalOpen() and redis.call('HEXISTS', args.journal, child.groupField) == 1
  if not location or not ownChild then
    return reply {}
  end
  -- Work that is done must be able to reach its parent on a full server.
  allowWritesAtMaxmemory()
elseif not isLive(location) then
  -- The task has ended, or is unknown.
  return reply {}
elseif isJournalOpen() and readWait(name).needed > 0 then
  -- A full server takes the input that a task is waiting for. An input that comes early is refused like new work.
  allowWritesAtMaxmemory()
end
openJournal()

local field, wait = name .. '\na' .. args.inputKey, readWait(name)
local number, replaceable = string.match(redis.call('HGET', args.journal, field) or '', '^%d+ (%d+) (%d)')
if number then
  -- An input with this key is there already. Only a provisional input can be replaced, and only while the
  -- task is still at this wait. Once the task has gone past it, each resumption must find the same inputs.
  if replaceable == '0' or provisional or redis.call('HGET', args.journal, '#last') ~= name then
    return reply {}
  end
elseif wait.over or hasTimedOut(wait) then
  -- The input has come too late.
  return reply {}
else
  wait.inputs, wait.over = wait.inputs + 1, args.endsWait
end

local prefix = NOW_MICROS_TEXT .. ' ' .. (number or wait.inputs)
if not putIfRoom(field, prefix .. (provisional and ' 1 ' or ' 0 ') .. args.value, args.maxBytes) then
  if not child then
    return reply { full = true }
  end
  redis.call('HSET', args.journal, field, prefix .. ' 0 ' .. child.fallback)
end
if args.encoded then
  -- A worker of format 1 cannot read the value, and would throw in the workflow's code, which might catch that
  -- and go on wrongly. When it finds one input more than the wait has counted, it leaves the task to be recovered.
  redis.call('HSET', args.journal, name .. '\na~', '0 0 0 ""')
end
saveWait(name, wait)

-- The task is woken only if this is the wait that it is in now.
if wait.over and redis.call('HGET', keys.workflowLinks, 'w' .. id) == waitLink(name, wait) then
  wake(id, location)
end
return reply { accepted = true }
