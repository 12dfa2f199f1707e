-- What ties a task to a workflow, in the flows hash:
--   'j<id>' while its journal is open     'w<id>' the wait that it is in
--   'p<id>' its parent's queue, id and wait, and its family and key there, a line each
-- What must follow in another slot is left in the errands hash, for any worker to do:
--   'r<id>' report its outcome to its parent     'c<id>' close its journal
local anyFlows
local newErrands = 0

local function hasFlows()
  if anyFlows == nil then
    anyFlows = redis.call('EXISTS', FLOWS) == 1
  end
  return anyFlows
end

local function addErrand(name, details)
  redis.call('HSET', ERRANDS, name, string.format('%016.0f\n', NOW_MICROS) .. details)
  newErrands = 1
end

-- A wait is noted as '<opened at>\n<id>\n<name>', which is also its member of the approvals.
local function stopWaiting(id)
  local wait = redis.call('HGET', FLOWS, 'w' .. id)
  if wait then
    redis.call('HDEL', FLOWS, 'w' .. id)
    redis.call('ZREM', APPROVALS, wait)
  end
end

-- Tells those who follow a task's updates to look again.
local function announceUpdate(id)
  redis.pcall('PUBLISH', SIGNALS .. ':' .. id, '')
end

local function reportOutcome(id, outcome)
  local parent = redis.call('HGET', FLOWS, 'p' .. id)
  if parent then
    addErrand('r' .. id, parent .. '\n' .. outcome)
  end
  if redis.call('HEXISTS', FLOWS, 'j' .. id) == 1 then
    stopWaiting(id)
    announceUpdate(id)
  end
end

-- For a task that can never run again.
local function closeFlow(id)
  if id and hasFlows() then
    redis.call('HDEL', FLOWS, 'p' .. id)
    if redis.call('HDEL', FLOWS, 'j' .. id) == 1 then
      addErrand('c' .. id, string.match(redis.call('HGET', ERRANDS, 'c' .. id) or '\n', '\n(.*)'))
    end
  end
end
