-- Picks some of what waits to be taken elsewhere, a bounded amount.
-- ARGV: 'outcomes' or 'errands'
-- Returns fields and values in turn.
--include queue/fragments/streams
local hash = nextArg() == 'errands' and FOLLOW_UPS or PENDING_RESULTS
local found, bytes = {}, 0
for _, field in ipairs(redis.call('HRANDFIELD', hash, 256)) do
  local value = redis.call('HGET', hash, field)
  found[#found + 1] = field
  found[#found + 1] = value
  bytes = bytes + #value
  if bytes > 1048576 then
    break
  end
end
return found
