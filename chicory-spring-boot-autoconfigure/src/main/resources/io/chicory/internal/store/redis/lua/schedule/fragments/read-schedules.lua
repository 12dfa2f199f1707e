-- Reads stored schedules. A schedule is stored as its version, a space, and data that only Java reads.
--
-- @include queue/fragments/clock
-- @keys schedules
-- @reply now  number  In epoch microseconds.

-- Returns ids and schedules in turn, and stops past 4 MB.
local function readSchedules(ids)
  local found, bytes = {}, 0
  for _, id in ipairs(ids) do
    local stored = bytes < 4194304 and redis.call('HGET', keys.schedules, id)
    if stored then
      found[#found + 1] = id
      found[#found + 1] = stored
      bytes = bytes + #stored
    end
  end
  return found
end
