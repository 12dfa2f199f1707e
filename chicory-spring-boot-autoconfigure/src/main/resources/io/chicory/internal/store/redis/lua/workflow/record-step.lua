-- Writes a field of a running task's journal, unless it is there.
-- ARGV: the fragment's, the field, its value, the journal's most bytes, and the name that the
--       task has now come to or ''
-- Returns 'stored', 'lost' if the lease is, or 'full'.
--include queue/fragments/streams
--include workflow/fragments/journal
if not openAsOwner() then
  return { 'lost' }
end
local field, value, limit, name = nextArg(), nextArg(), tonumber(nextArg()), nextArg()
if redis.call('HEXISTS', JOURNAL, field) == 0 and not putWithin(limit, field, MICROS .. ' ' .. value) then
  return { 'full' }
end
if name ~= '' then
  redis.call('HSET', JOURNAL, '#last', name)
end
return { 'stored' }
