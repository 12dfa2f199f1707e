-- Finds the tasks in waiting lists that lack only a worker, because they could have a permit now. It writes
-- nothing, and it examines the 100 buckets whose turns come first. Any other bucket is taken to be like those.
--
-- @include limit/fragments/reviews
-- @include limit/fragments/limit-keys
-- @keys dueBuckets, rotation

local MAX_EXAMINED = 100

-- Returns how many of a bucket's tasks could have a permit, the first one's cost, and when that one joined the list.
local function examine(name)
  local bucket = touchBucket(name)
  local rule = ruleOf(bucket)
  expireUsage(name, bucket, rule.period)
  local first = nextWaitingTask(name, bucket, rule)
  local request = canAdmit(name, bucket, rule, first) and permitRequestOf((select(2, parseThrottled(name, first))))
  if request then
    return math.min(countWaiting(name), freePermits(bucket, rule, request.cost)), request, rule.total
  end
  return 0
end

-- Every task of a fairness key is ready, unless its key is paused.
local function countReadyWithFairnessKey()
  local count = countWaitingUnder(FAIRNESS)
  for _, name in ipairs(count > 0 and controlledBucketsOf(FAIRNESS, 1000) or {}) do
    count = count - (pauseEnd(name, touchBucket(name)) and countWaiting(name) or 0)
  end
  return count
end

local function freeInTotal(limit, rule, cost)
  local total = touchBucket(TOTAL_PREFIX .. limit)
  total.rule = rule
  expireUsage(TOTAL_PREFIX .. limit, total, ruleOf(total).period)
  return freePermits(total, ruleOf(total), cost)
end

-- Returns the names of the buckets to examine, and how many buckets each of them stands for. With no worker,
-- nothing reviews a bucket whose time has come. So those are reviewed here, and the time of the first is returned.
local function sampleOpenBuckets()
  local names = redis.call('ZRANGEBYSCORE', keys.dueBuckets, '-inf', '(0', 'LIMIT', 0, MAX_EXAMINED)
  local open, firstDue = redis.call('ZCOUNT', keys.dueBuckets, '-inf', '(0'), loadDueBuckets()
  local weight = open / math.max(#names, 1)
  preloadBuckets(names)
  reviewChangedBuckets(true)
  local weights = {}
  for name, due in pairs(newScores) do
    weights[name] = due and due < 0 and 1 or nil
  end
  for _, name in ipairs(names) do
    weights[name] = weight
  end
  return weights, open == 0 and firstDue
end

-- Returns how many tasks are ready, and since when the oldest has been, in epoch seconds. A task that a limit has
-- held back is ready only since some bucket has been open without a break, which is since workers fell behind.
local function countReadyInBuckets()
  if not hasBuckets() then
    return 0, NOW_SECONDS
  end
  local weights, firstDue = sampleOpenBuckets()
  local openSince = firstDue or tonumber(redis.call('HGET', keys.rotation, 'openSince')) or 0
  local byLimit = {}
  for name, weight in pairs(weights) do
    local count, request, total = examine(name)
    if count > 0 then
      local limit = limitOf(name)
      local sum = byLimit[limit] or { count = 0, since = math.huge, cost = 0, total = total }
      sum.count, sum.cost = sum.count + count * weight, math.max(sum.cost, request.cost)
      sum.since, byLimit[limit] = math.min(sum.since, math.max(request.turn / 1000, openSince)), sum
    end
  end
  local ready, oldest = countReadyWithFairnessKey(), NOW_SECONDS
  for limit, sum in pairs(byLimit) do
    local count = math.min(math.floor(sum.count + 0.5), countWaitingUnder(limit),
      sum.total and freeInTotal(limit, sum.total, sum.cost) or math.huge)
    if count > 0 then
      local field = 'free\t' .. limit
      local since = math.max(sum.since, rotationChanges[field] or redis.call('HGET', keys.rotation, field) or 0)
      ready, oldest = ready + (limit ~= FAIRNESS and count or 0), math.min(oldest, since / 1000)
    end
  end
  return ready, oldest
end
