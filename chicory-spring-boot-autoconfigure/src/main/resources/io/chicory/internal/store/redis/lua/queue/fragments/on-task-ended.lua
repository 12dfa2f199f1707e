-- Frees what a task held, however the task has ended: its unique key, its permit and its workflow links.
--
-- @include queue/fragments/unique-keys
-- @include limit/fragments/permits
-- @include workflow/fragments/links

-- The outcome goes to the task's parent, if it has one. A dead letter can be replayed, so it keeps its
-- journal and its parent.
local function onUnlimitedTaskEnded(id, outcome, deadLetter)
  releaseUniqueKey(id)
  if hasWorkflowLinks() then
    reportOutcome(id, outcome)
    closeWorkflow(not deadLetter and id)
  end
end

local function onTaskEnded(id, outcome, deadLetter)
  removePermitRequest(id)
  onUnlimitedTaskEnded(id, outcome, deadLetter)
end

-- Returns the function to call as each of some tasks of one stream ends, or nothing if they can hold nothing.
-- Only a task that has been admitted, and perhaps started since, can hold a permit. The permit of a fairness key
-- is counted nowhere, so its request is only deleted.
local function prepareToEnd(code, ids, fairnessOnly)
  local mayHoldMore = hasUniqueKeys() or hasWorkflowLinks()
  if fairnessOnly then
    return function(id, outcome)
      savePermitRequest(id, false)
      return mayHoldMore and onUnlimitedTaskEnded(id, outcome)
    end
  elseif (code == 'a' or code == 's') and hasBuckets() then
    -- If a value cannot be read, the error comes again for its task alone.
    pcall(preloadPermits, ids)
    return mayHoldMore and onTaskEnded or removePermitRequest
  end
  return mayHoldMore and onUnlimitedTaskEnded
end
