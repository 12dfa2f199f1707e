-- Tells which of some ids belong to tasks or dead letters of this queue.
-- ARGV: the ids
-- Returns those that do.
--include queue/fragments/streams
local found = {}
for id in nextArg do
  found[#found + 1] = locate(id) and id or nil
end
return found
