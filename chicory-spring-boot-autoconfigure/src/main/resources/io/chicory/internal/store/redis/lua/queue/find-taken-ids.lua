-- Tells which of some ids belong to this queue's tasks or dead letters.
--
-- @include queue/fragments/index
-- @arg ids      string[]
-- @reply taken  string[]

local taken = {}
for _, id in ipairs(args.ids) do
  taken[#taken + 1] = locate(id) and id or nil
end
return reply { taken = taken }
