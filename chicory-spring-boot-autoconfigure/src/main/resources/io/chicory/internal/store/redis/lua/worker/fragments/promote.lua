-- Makes delayed and suspended tasks ready when their time has come, a bounded number at a time.
--
-- @include queue/fragments/clock
-- @include queue/fragments/make-ready

local MAX_PROMOTIONS = 128

-- Promotes the due members of a sorted set. Returns the milliseconds until the next member is due, or
-- nil if the set is empty.
local function promote(set)
  local first = redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')
  if first[1] and tonumber(first[2]) <= NOW_SECONDS then
    local bytes = 0
    for _, member in ipairs(redis.call('ZRANGEBYSCORE', set, '-inf', score(NOW_SECONDS), 'LIMIT', 0, MAX_PROMOTIONS)) do
      local mark, id = splitPrefix(member)
      local moved = mark == '#' and makeReady(id)
      if not moved then
        -- Another program may add a whole message as a member.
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
  return first[1] and math.ceil(math.max(0, math.min(first[2] - NOW_SECONDS, 86400)) * 1000)
end

-- Returns the shorter of two waits, either of which may be absent.
local function sooner(one, other)
  return one and other and math.min(one, other) or one or other
end
