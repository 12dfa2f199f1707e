-- Opens a task's journal, and adds values to it within the journal's maximum size.
--
-- @include workflow/fragments/journal
-- @include workflow/fragments/discard-journal
-- @keys workflowLinks
-- @arg updates  key  The stream of the task's progress and output.

local NOW_MICROS_TEXT = string.format('%.0f', NOW_MICROS)

local function openJournal()
  if redis.call('HSETNX', keys.workflowLinks, 'j' .. args.id, '') == 1 then
    discardJournal(args.id, args.journal, args.updates)
  end
end

-- Sets a field, and tells whether the journal had room for it.
local function putIfRoom(field, value, maxBytes)
  local size = #field + #value + 64
  if (tonumber(redis.call('HGET', args.journal, '#bytes')) or 0) + size > maxBytes then
    return false
  end
  redis.call('HSET', args.journal, field, value)
  redis.call('HINCRBY', args.journal, '#bytes', size)
  return true
end
