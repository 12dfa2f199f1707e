-- Cleans up after processes of format 1, which end tasks and empty the rotation without knowing of totals or
-- of the rotation hash, and which store a bucket for each fairness key.
--
-- @include limit/fragments/permits
-- @keys limits, totalPermits, rotation

local function removeLeftovers()
  if redis.call('EXISTS', keys.limits, keys.totalPermits, keys.rotation) == 0 then
    return
  end
  local ids = redis.call('HRANDFIELD', keys.totalPermits, 100)
  preload(requests, ids)
  for _, id in ipairs(ids) do
    local request = getCached(requests, id)
    if not (request and request.permit and request.total) then
      returnTotalPermit(id)
    end
  end
  for _, field in ipairs(redis.call('HRANDFIELD', keys.limits, 100)) do
    local name = string.match(field, '^g(%*\t.*)')
    if name and touchBucket(name) == unstoredBucket then
      redis.call('HDEL', keys.limits, field)
    end
  end
  if firstScore() >= 0 then
    endRotation()
  end
end
