--include gates
--include tickets
--include unique
--include flows
-- Frees whatever a task held, however it has ended. A dead letter keeps its journal and its parent.
local function onEnded(id, outcome, dead)
  freeKey(id)
  dropTicket(id)
  if hasFlows() then
    reportOutcome(id, outcome)
    closeFlow(not dead and id)
  end
end
