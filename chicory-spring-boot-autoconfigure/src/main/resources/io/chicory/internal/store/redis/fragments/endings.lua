--include gates
--include tickets
--include unique
-- Frees whatever a task held, however it has ended.
local function onEnded(id)
  freeKey(id)
  dropTicket(id)
end
