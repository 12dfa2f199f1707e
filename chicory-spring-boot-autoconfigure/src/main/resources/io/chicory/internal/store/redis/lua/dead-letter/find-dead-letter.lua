-- Finds a dead letter.
-- ARGV: its task's id, or its own
-- Returns its entry as XRANGE does, or nothing.
--include queue/fragments/streams
local id = nextArg()
local lane, entry = splitPrefix(locate(id) or '')
if lane ~= 'd' then
  entry = string.match(id, '^%d+%-%d+$')
end
local found = entry and redis.pcall('XRANGE', DEAD, entry, entry)
return found and not found.err and found or {}
