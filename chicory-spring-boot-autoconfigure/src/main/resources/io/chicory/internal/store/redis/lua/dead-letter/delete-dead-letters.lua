-- Deletes dead letters in a range of entry ids, oldest first. One call deletes at most 256, or about 8 MB.
--
-- @include queue/fragments/parsing
-- @include dead-letter/fragments/remove-dead-letter
-- @include workflow/fragments/links
-- @keys deadLetters
-- @arg first      string  The first id, or '-' for the oldest.
-- @arg last       string  The last id, or '' for the newest that there is now.
-- @reply deleted  number
-- @reply last     string  The last id for the next call, so that a purge spares dead letters that come meanwhile.

local last = args.last
if last == '' then
  local newest = redis.call('XREVRANGE', keys.deadLetters, '+', '-', 'COUNT', 1)[1]
  last = newest and newest[1] or '0-0'
end
local deleted, bytes = 0, 0
while deleted < 256 and bytes < 8388608 do
  local entry = redis.call('XRANGE', keys.deadLetters, args.first, last, 'COUNT', 1)[1]
  if not entry then
    break
  end
  local fields = toMap(entry[2])
  closeWorkflow(removeDeadLetter(entry[1], fields))
  deleted, bytes = deleted + 1, bytes + #(fields.data or '')
end
return reply { deleted = deleted, last = last }
