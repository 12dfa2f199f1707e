-- Ties tasks to their journals, waits and parents. These are the fields of the workflow links hash:
--
--   'j<id>'  is there while the task's journal is open
--   'w<id>'  the wait that the task is in, as '<opened at>\n<id>\n<name>', which is also its member of the approvals
--   'p<id>'  five lines: the parent's queue, the parent's id, the wait's name, the child group's id, and the
--            key under which this child's outcome reaches the wait
--
-- A script can touch only one Cluster hash slot. So it records work for another slot as a follow-up, which
-- FollowUpRelay does afterwards. A follow-up's value is a line with its time, and then its details:
--
--   'r<id>'  report the task's outcome to its parent
--   'c<id>'  close the task's journal, and cancel its children
--
-- @include queue/fragments/clock
-- @include queue/fragments/notifications
-- @keys workflowLinks, followUps, approvals

local anyWorkflowLinks
local addedFollowUps = false

local function hasWorkflowLinks()
  if anyWorkflowLinks == nil then
    anyWorkflowLinks = redis.call('EXISTS', keys.workflowLinks) == 1
  end
  return anyWorkflowLinks
end

local function addFollowUp(name, details)
  redis.call('HSET', keys.followUps, name, string.format('%016.0f\n', NOW_MICROS) .. details)
  addedFollowUps = true
end

local function stopWaiting(id)
  local wait = redis.call('HGET', keys.workflowLinks, 'w' .. id)
  if wait then
    redis.call('HDEL', keys.workflowLinks, 'w' .. id)
    redis.call('ZREM', keys.approvals, wait)
  end
end

-- Passes the end of a task on to its parent and to the subscribers to its updates.
local function reportOutcome(id, outcome)
  local parent = redis.call('HGET', keys.workflowLinks, 'p' .. id)
  if parent then
    addFollowUp('r' .. id, parent .. '\n' .. outcome)
  end
  if redis.call('HEXISTS', keys.workflowLinks, 'j' .. id) == 1 then
    stopWaiting(id)
    notifyOfUpdate(id)
  end
end

-- Removes the links of a task that can never run again. If the task has a journal, it also adds the follow-up
-- that cancels the task's children. It does nothing if it is given no id.
local function closeWorkflow(id)
  if id and hasWorkflowLinks() then
    redis.call('HDEL', keys.workflowLinks, 'p' .. id)
    if redis.call('HDEL', keys.workflowLinks, 'j' .. id) == 1 then
      -- An earlier task with this id may have left a follow-up whose details are still needed.
      addFollowUp('c' .. id, string.match(redis.call('HGET', keys.followUps, 'c' .. id) or '\n', '\n(.*)'))
    end
  end
end
