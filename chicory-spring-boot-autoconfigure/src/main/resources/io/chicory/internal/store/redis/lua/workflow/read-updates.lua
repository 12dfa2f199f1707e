-- Reads a page of a task's progress and output. An update's entry id is '0-<its number>'.
--
-- @include queue/fragments/index
-- @include queue/fragments/stream-entry
-- @include workflow/fragments/journal
-- @arg updates     key
-- @arg after       string         The number of the last update that the reader has.
-- @arg pageSize    number
-- @reply live      boolean        Whether the task is in this queue, and has not ended.
-- @reply progress  string?        The latest progress, as '<number> <JSON>'.
-- @reply entries   StreamEntry[]

local location = locate(args.id)
if location and not isJournalOpen() then
  -- The task has written nothing yet, so whatever is there belongs to an earlier task with this id.
  return reply { live = isLive(location), entries = {} }
end
return reply { live = isLive(location), progress = redis.call('HGET', args.journal, '#progress'),
  entries = args.pageSize > 0
    and redis.call('XRANGE', args.updates, '(0-' .. args.after, '+', 'COUNT', args.pageSize) or {} }
