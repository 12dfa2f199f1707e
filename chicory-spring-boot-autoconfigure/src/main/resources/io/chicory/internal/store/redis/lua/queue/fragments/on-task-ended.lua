-- Frees what a task held, however the task has ended: its unique key, its permit and its workflow links.
--
-- @include queue/fragments/unique-keys
-- @include limit/fragments/permits
-- @include workflow/fragments/links

-- The outcome goes to the task's parent, if it has one. A dead letter can be replayed, so it keeps its
-- journal and its parent.
local function onTaskEnded(id, outcome, deadLetter)
  releaseUniqueKey(id)
  removePermitRequest(id)
  if hasWorkflowLinks() then
    reportOutcome(id, outcome)
    closeWorkflow(not deadLetter and id)
  end
end
