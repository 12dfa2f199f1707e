-- Lists dead letters, oldest first, until there are enough or they take a few megabytes.
-- ARGV: the id to list after, how many at most
-- Returns their entries as XRANGE does.
--include queue/fragments/streams
local after, limit = nextArg(), tonumber(nextArg())
local entries, bytes = {}, 0
while #entries < limit and bytes < 8388608 do
  local entry = redis.call('XRANGE', DEAD, '(' .. after, '+', 'COUNT', 1)[1]
  if not entry then
    break
  end
  entries[#entries + 1], after = entry, entry[1]
  bytes = bytes + #(toMap(entry[2]).data or '')
end
return entries
