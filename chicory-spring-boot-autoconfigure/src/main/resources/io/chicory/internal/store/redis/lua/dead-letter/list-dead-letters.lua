-- Lists a page of dead letters, oldest first. The page ends early once its messages take 8 MB.
--
-- @include queue/fragments/parsing
-- @include queue/fragments/stream-entry
-- @keys deadLetters
-- @arg after          string         The entry id to list after.
-- @arg pageSize       number
-- @reply deadLetters  StreamEntry[]

local entries, after, bytes = {}, args.after, 0
while #entries < args.pageSize and bytes < 8388608 do
  local entry = redis.call('XRANGE', keys.deadLetters, '(' .. after, '+', 'COUNT', 1)[1]
  if not entry then
    break
  end
  entries[#entries + 1], after = entry, entry[1]
  bytes = bytes + #(toMap(entry[2]).data or '')
end
return reply { deadLetters = entries }
