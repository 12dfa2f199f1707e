-- Works out the state of a task that has not ended, and describes the task for operators.
--
-- @include queue/fragments/clock
-- @include queue/fragments/streams
-- @include queue/fragments/held-messages
-- @include queue/fragments/released-scores
-- @keys index, limits
--
-- @record TaskSnapshot
-- @field indexKey  string   What the index holds the task under, or '' if it is not in the index.
-- @field location  string   As in the index, or 'D' for a whole message that another program has delayed.
-- @field state     string   Its TaskState.
-- @field limited   boolean  Whether it is in the waiting list of a limit, and not only of a fairness key.
-- @field priority  string
-- @field message   string
-- @field time      string   When it became ready or will, in epoch seconds. 1e12 is never.
-- @field worker    string?  The worker that holds its lease.

local HELD_STATES = { S = 'SCHEDULED', R = 'RETRY', W = 'WAITING' }

local function stateOfEntry(leased)
  return leased and 'STARTED' or 'PENDING'
end

-- A task that is throttled or already due waits only for a worker, so it is pending.
local function stateOfHeld(location, dueAt)
  return (location == 'P' or dueAt <= NOW_SECONDS) and 'PENDING' or HELD_STATES[location] or 'SCHEDULED'
end

local function snapshotTime(seconds)
  return score(math.max(0, math.min(timeOfScore(seconds), 1e12)))
end

local function snapshotOfEntry(code, entry, fields, leased, worker)
  local id = fields.task_id or ''
  return TaskSnapshot { indexKey = redis.call('HGET', keys.index, id) == code .. entry and id or '',
    location = code .. entry, state = stateOfEntry(leased), priority = priorityOf(code, fields),
    message = fields.data or '', time = score(string.match(entry, '^%d+') / 1000), worker = worker }
end

local function snapshotOfHeld(id, location, dueAt)
  local priority, message = readHeld(id)
  local request = location == 'P' and redis.call('HGET', keys.limits, 't' .. id)
  local limited = request and string.sub(cmsgpack.unpack(request).gate, 1, 1) ~= '*'
  return TaskSnapshot { indexKey = id, location = location, state = stateOfHeld(location, dueAt),
    priority = priority or 'n', message = message or '', time = snapshotTime(dueAt), limited = limited }
end
