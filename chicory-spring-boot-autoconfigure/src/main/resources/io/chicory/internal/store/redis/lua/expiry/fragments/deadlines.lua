-- Reads the deadlines of tasks that have an expiry. A task is a member of the set from its enqueue until its
-- first start, and its score is its deadline in epoch seconds.
--
-- @include queue/fragments/clock
-- @keys deadlines

local function isOverdue(id)
  local deadline = redis.call('ZSCORE', keys.deadlines, id)
  return deadline and tonumber(deadline) <= NOW_SECONDS
end

local function listOverdue(count)
  return redis.call('ZRANGEBYSCORE', keys.deadlines, '-inf', score(NOW_SECONDS), 'LIMIT', 0, count)
end
