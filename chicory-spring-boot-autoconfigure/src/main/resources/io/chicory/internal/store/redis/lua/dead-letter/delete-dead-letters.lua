-- Deletes some of the dead letters in a range of ids, oldest first.
-- ARGV: the first id or '-'; the last id, or '' for the newest there is now
-- Returns how many it deleted, and the last id for the next call.
--include queue/fragments/streams
--include workflow/fragments/links
--include dead-letter/fragments/remove-dead-letter
local first, last = nextArg(), nextArg()
if last == '' then
  local newest = redis.call('XREVRANGE', DEAD, '+', '-', 'COUNT', 1)[1]
  last = newest and newest[1] or '0-0'
end
local deleted, bytes = 0, 0
while deleted < 256 and bytes < 8388608 do
  local entry = redis.call('XRANGE', DEAD, first, last, 'COUNT', 1)[1]
  if not entry then
    break
  end
  local fields = toMap(entry[2])
  closeWorkflow(removeDeadLetter(entry[1], fields))
  deleted, bytes = deleted + 1, bytes + #(fields.data or '')
end
return { deleted, last }
