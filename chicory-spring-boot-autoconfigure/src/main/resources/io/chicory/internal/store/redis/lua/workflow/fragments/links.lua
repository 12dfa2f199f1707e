-- What ties a task to a workflow, in the flows hash:
--   'j<id>' while its journal is open     'w<id>' the wait that it is in
--   'p<id>' its parent's queue, id and wait, and its family and key there, a line each
-- What must follow in another slot is left in the errands hash, for any worker to do:
--   'r<id>' report its outcome to its parent     'c<id>' close its journal
local anyLinks
local addedFollowUps = 0

local function hasWorkflowLinks()
  if anyLinks == nil then
    anyLinks = redis.call('EXISTS', WORKFLOW_LINKS) == 1
  end
  return anyLinks
end

local function addFollowUp(name, details)
  redis.call('HSET', FOLLOW_UPS, name, string.format('%016.0f\n', NOW_MICROS) .. details)
  addedFollowUps = 1
end

-- A wait is noted as '<opened at>\n<id>\n<name>', which is also its member of the approvals.
local function stopWaiting(id)
  local wait = redis.call('HGET', WORKFLOW_LINKS, 'w' .. id)
  if wait then
    redis.call('HDEL', WORKFLOW_LINKS, 'w' .. id)
    redis.call('ZREM', APPROVALS, wait)
  end
end

-- Tells those who follow a task's updates to look again.
local function notifyOfUpdate(id)
  redis.pcall('PUBLISH', CHANNEL .. ':' .. id, '')
end

local function reportOutcome(id, outcome)
  local parent = redis.call('HGET', WORKFLOW_LINKS, 'p' .. id)
  if parent then
    addFollowUp('r' .. id, parent .. '\n' .. outcome)
  end
  if redis.call('HEXISTS', WORKFLOW_LINKS, 'j' .. id) == 1 then
    stopWaiting(id)
    notifyOfUpdate(id)
  end
end

-- For a task that can never run again.
local function closeWorkflow(id)
  if id and hasWorkflowLinks() then
    redis.call('HDEL', WORKFLOW_LINKS, 'p' .. id)
    if redis.call('HDEL', WORKFLOW_LINKS, 'j' .. id) == 1 then
      addFollowUp('c' .. id, string.match(redis.call('HGET', FOLLOW_UPS, 'c' .. id) or '\n', '\n(.*)'))
    end
  end
end
