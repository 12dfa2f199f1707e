-- KEYS: the schedules by id, their ids in order, and by due time those that the caller may fire
-- A stored schedule is its version, a space, and data that only workers read.
local SCHEDULES, SCHEDULE_IDS, DUE_INDEX = nextKey(), nextKey(), nextKey()

-- Returns ids and schedules in turn, up to a bounded size.
local function readSchedules(ids)
  local found, bytes = {}, 0
  for _, id in ipairs(ids) do
    local stored = bytes < 4194304 and redis.call('HGET', SCHEDULES, id)
    if stored then
      found[#found + 1] = id
      found[#found + 1] = stored
      bytes = bytes + #stored
    end
  end
  return found
end
