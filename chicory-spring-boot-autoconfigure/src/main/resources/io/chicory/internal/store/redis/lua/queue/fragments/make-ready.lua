-- Makes a held task ready, or puts it in its limit's line. Returns the bytes that it moved, or
-- nothing if no such task is held.
local function makeReady(id)
  local request = permitRequestOf(id)
  if request then
    throttle(id, request)
    return 0
  end
  local lane, fields = heldEntry(id)
  if fields then
    redis.call('HSET', INDEX, id, lane .. redis.call('XADD', STREAMS[lane], '*', unpack(fields)))
    redis.call('HDEL', HELD, id)
    return #fields[2]
  end
end
