--include limit/fragments/buckets
--include limit/fragments/permits
--include queue/fragments/unique-keys
--include workflow/fragments/links
-- Frees whatever a task held, however it has ended. A dead letter keeps its journal and its parent.
local function onTaskEnded(id, outcome, dead)
  releaseUniqueKey(id)
  removePermitRequest(id)
  if hasWorkflowLinks() then
    reportOutcome(id, outcome)
    closeWorkflow(not dead and id)
  end
end
