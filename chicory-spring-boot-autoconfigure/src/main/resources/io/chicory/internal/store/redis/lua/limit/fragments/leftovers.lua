-- Cleans up after processes of format 1, which end tasks and empty the rotation without knowing of totals or
-- of the rotation hash.
--
-- @include limit/fragments/permits
-- @keys totalPermits, rotation

local function removeLeftovers()
  if redis.call('EXISTS', keys.totalPermits, keys.rotation) == 0 then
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
  if firstScore() >= 0 then
    endRotation()
  end
end
