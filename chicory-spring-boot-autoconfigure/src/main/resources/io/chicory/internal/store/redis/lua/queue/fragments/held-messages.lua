-- Stores the messages of tasks that are in no stream: those that are delayed, throttled or suspended.
-- A value is '<priority code><unknown since>|<message>'. The time is in epoch ms, and is there only if
-- a worker has postponed the task because it did not know the task's name or format.
--
-- @keys heldMessages

local function holdMessage(id, priority, unknownSince, message)
  redis.call('HSET', keys.heldMessages, id, priority .. (unknownSince or '') .. '|' .. message)
end

-- Returns a held task's priority, and the fields for its stream entry as a list. For a task that is not
-- held, it returns normal priority and no fields.
local function readHeldMessage(id)
  local held = redis.call('HGET', keys.heldMessages, id)
  local priority, unknownSince, start = string.match(held or '', '^([hnl])(%d*)|()')
  local fields = held and { 'data', string.sub(held, start or 1), 'task_id', id }
  if priority and unknownSince ~= '' then
    fields[5], fields[6] = 'unknown_since', unknownSince
  end
  return priority or 'n', fields
end
