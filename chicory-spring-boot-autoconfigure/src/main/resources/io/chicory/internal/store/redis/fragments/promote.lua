-- Makes due tasks ready, a bounded amount at a time.
-- Returns the milliseconds until the next is due, or -1 if none is delayed.
local function promote()
  local first = redis.call('ZRANGE', DELAYED, 0, 0, 'WITHSCORES')
  if first[1] and tonumber(first[2]) <= NOW then
    local bytes = 0
    for _, member in ipairs(redis.call('ZRANGEBYSCORE', DELAYED, '-inf', score(NOW), 'LIMIT', 0, 256)) do
      local mark, id = split(member)
      local ticket = mark == '#' and ticketOf(id)
      local lane, fields
      if mark == '#' and not ticket then
        lane, fields = heldEntry(id)
      end
      if ticket then
        park(id, ticket)
      elseif fields then
        redis.call('HSET', INDEX, id, lane .. redis.call('XADD', LANES[lane], '*', unpack(fields)))
        redis.call('HDEL', HELD, id)
      else
        redis.call('XADD', LANES.n, '*', 'data', member)
      end
      redis.call('ZREM', DELAYED, member)
      bytes = bytes + #(fields and fields[2] or member)
      if bytes > 1048576 then
        break
      end
    end
    first = redis.call('ZRANGE', DELAYED, 0, 0, 'WITHSCORES')
  end
  return first[1] and math.ceil(math.max(0, math.min(first[2] - NOW, 86400)) * 1000) or -1
end
