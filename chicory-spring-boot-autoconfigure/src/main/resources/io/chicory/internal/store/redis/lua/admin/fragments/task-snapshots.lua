-- Describes a task in six values: its key or '', its place, its state, its lane, its message, and
-- the epoch seconds at which it became ready or will.
local function snapshotOfEntry(lane, entry, fields, leased)
  local id = fields.task_id or ''
  return { redis.call('HGET', INDEX, id) == lane .. entry and id or '', lane .. entry, leased and 'STARTED' or 'PENDING',
    priorityOf(lane, fields), fields.data or '', score(string.match(entry, '^%d+') / 1000) }
end

local function snapshotOfHeld(id, location, due)
  local lane, fields = heldEntry(id)
  local state = (location == 'P' or due <= NOW) and 'PENDING' or ({ S = 'SCHEDULED', R = 'RETRY', W = 'WAITING' })[location]
  return { id, location, state or 'SCHEDULED', lane, fields and fields[2] or '', score(math.max(0, math.min(due, 1e12))) }
end
