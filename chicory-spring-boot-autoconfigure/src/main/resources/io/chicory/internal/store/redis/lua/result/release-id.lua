-- Deletes a result, unless it is a later one or keeps its task's id from being used again.
-- KEYS: the result    ARGV: the latest stamp that it may have, in epoch seconds
-- Returns nothing.
--include result/fragments/result-header
local head = readHeader(KEYS[1])
if not keepsId(head) and finishedAt(head) <= tonumber(ARGV[1]) then
  redis.call('DEL', KEYS[1])
end
return {}
