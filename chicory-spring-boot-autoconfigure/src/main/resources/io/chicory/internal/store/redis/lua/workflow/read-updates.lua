-- Reads a task's updates.
-- ARGV: the fragment's, the number to read after, how many at most
-- Returns 1 if the task has not ended, its latest progress or '', and the entries.
--include queue/fragments/streams
--include workflow/fragments/journal
local after, count = nextArg(), tonumber(nextArg())
local live = splitPrefix(locate(ID) or 'd') ~= 'd' and 1 or 0
if not isCurrent() then
  return { live, '', {} }
end
return { live, redis.call('HGET', JOURNAL, '#progress') or '',
  count > 0 and redis.call('XRANGE', UPDATES, '(0-' .. after, '+', 'COUNT', count) or {} }
