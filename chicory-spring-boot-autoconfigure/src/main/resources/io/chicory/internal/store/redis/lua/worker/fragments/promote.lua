local PROMOTIONS = 128

-- Makes the due tasks of a sorted set ready, a bounded amount at a time.
-- Returns the milliseconds until the next is due, or -1 if it has none.
local function promote(set)
  local first = redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')
  if first[1] and tonumber(first[2]) <= NOW then
    local bytes = 0
    for _, member in ipairs(redis.call('ZRANGEBYSCORE', set, '-inf', score(NOW), 'LIMIT', 0, PROMOTIONS)) do
      local mark, id = splitPrefix(member)
      local moved = mark == '#' and makeReady(id)
      if not moved then
        redis.call('XADD', STREAMS.n, '*', 'data', member)
      end
      redis.call('ZREM', set, member)
      bytes = bytes + (moved or #member)
      if bytes > 1048576 then
        break
      end
    end
    first = redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')
  end
  return first[1] and math.ceil(math.max(0, math.min(first[2] - NOW, 86400)) * 1000) or -1
end

local function sooner(one, other)
  return (one < 0 or (other >= 0 and other < one)) and other or one
end
