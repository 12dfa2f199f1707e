-- Finds a dead letter by its task's id, or else by the id of its own entry.
--
-- @include queue/fragments/index
-- @include queue/fragments/stream-entry
-- @keys deadLetters
-- @arg id            string
-- @reply deadLetter  StreamEntry?

local code, entry = splitPrefix(locate(args.id) or '')
if code ~= 'd' then
  entry = string.match(args.id, '^%d+%-%d+$')
end
-- XRANGE fails on digits that are too many for an entry's id.
local found = entry and redis.pcall('XRANGE', keys.deadLetters, entry, entry)
return reply { deadLetter = found and found[1] }
