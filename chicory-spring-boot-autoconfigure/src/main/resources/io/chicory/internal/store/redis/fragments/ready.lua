-- Makes a held task ready, or puts it in its limit's line. Returns the bytes that it moved, or
-- nothing if no such task is held.
local function makeReady(id)
  local ticket = ticketOf(id)
  if ticket then
    park(id, ticket)
    return 0
  end
  local lane, fields = heldEntry(id)
  if fields then
    redis.call('HSET', INDEX, id, lane .. redis.call('XADD', LANES[lane], '*', unpack(fields)))
    redis.call('HDEL', HELD, id)
    return #fields[2]
  end
end
