-- Lists a limit's buckets that have waiting tasks.
--
-- @keys throttled

-- Returns the name of the limit's next such bucket after a name, if there is one.
local function nextThrottledBucket(limit, after)
  local member = redis.call('ZRANGEBYLEX', keys.throttled, '[' .. after .. '\v', '(' .. limit .. '\n', 'LIMIT', 0, 1)[1]
  return string.match(member or '', '^([^\n]*)\n')
end

local function countWaitingUnder(limit)
  return redis.call('ZLEXCOUNT', keys.throttled, '[' .. limit .. '\t', '(' .. limit .. '\n')
end
