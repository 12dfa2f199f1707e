-- Reads the buckets' waiting lists. They share one sorted set, whose members are '<bucket>\n<rank><turn><id>', so a
-- waiting list is a range of members. The rank is that of the task's priority.
--
-- @keys throttled

local PRIORITY_RANKS = { h = 1, n = 2, l = 3 }

local function throttledMember(id, request)
  local turn = request.turn
  return request.gate .. string.format('\n%d%08d%08d', PRIORITY_RANKS[request.lane], turn / 1e8, turn % 1e8) .. id
end

-- Returns the priority's rank and the task's id from a member of a bucket's waiting list.
local function parseThrottled(name, member)
  return string.byte(member, #name + 2) - 48, string.sub(member, #name + 19)
end

-- Returns a bucket's first members of a sorted set. '\v' sorts just after '\n'.
local function firstMembersOf(set, name, count)
  return redis.call('ZRANGEBYLEX', set, '[' .. name .. '\n', '(' .. name .. '\v', 'LIMIT', '0', count)
end

local function countWaiting(name)
  return redis.call('ZLEXCOUNT', keys.throttled, '[' .. name .. '\n', '(' .. name .. '\v')
end
