-- Stores the messages of tasks that are in no stream: those that are delayed, throttled or suspended.
-- A value is '<priority code><unknown since>|<message>'. The time is in epoch ms, and is there only if
-- a worker has postponed the task because it did not know the task's name or format.
--
-- @keys heldMessages

local function holdMessage(id, priority, unknownSince, message)
  redis.call('HSET', keys.heldMessages, id, priority .. (unknownSince or '') .. '|' .. message)
end

-- Returns a held task's priority, its message and when it was first unknown, or nothing if the task is not held.
local function readHeld(id)
  local held = redis.call('HGET', keys.heldMessages, id)
  if held then
    local priority, unknownSince, start = string.match(held, '^([hnl])(%d*)|()')
    return priority or 'n', string.sub(held, start or 1), unknownSince ~= '' and unknownSince or nil
  end
end

-- Returns a held task's priority, and the fields for its stream entry as a list. For a task that is not
-- held, it returns normal priority and no fields.
local function readHeldMessage(id)
  local priority, message, unknownSince = readHeld(id)
  return priority or 'n', message and { 'data', message, 'task_id', id, unknownSince and 'unknown_since', unknownSince }
end
