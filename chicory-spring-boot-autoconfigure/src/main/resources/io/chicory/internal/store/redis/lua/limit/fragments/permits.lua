-- Keeps each limited task's permit request, from its enqueue until its end, and charges the task's bucket.
-- A request is stored as MessagePack. Its field names belong to the stored format, and mean this:
--
--   gate        the bucket's name
--   cost        the task's estimated cost
--   lane        the code of the task's priority
--   turn        its position in the waiting list, as epoch microseconds
--   permit      true while the task holds a permit
--   unbegun     true while its use counts against the rate, but its period has not begun
--   begunAt     when that period began, until the cost has been corrected
--   deliveries  the delivery count of a task whose worker died, while it waits for a new permit
--   granted     true once such a task has that permit, until a worker claims it
--
-- @include limit/fragments/buckets
-- @keys index, limits, throttled, usage, dueBuckets
--
-- @record PermitRequest  What a task asks of its limit.
-- @field bucket  string
-- @field rule    string  The limit's rule, which is used if the bucket is new.
-- @field cost    number

local function savePermitRequest(id, request)
  redis.call('HSET', keys.limits, 't' .. id, cmsgpack.pack(request))
end

local function newPermitRequest(asked, priority)
  local bucket = loadBucket(asked.bucket, asked.rule)
  anyBuckets, bucket.tickets = true, bucket.tickets + 1
  return { gate = asked.bucket, cost = asked.cost, lane = priority }
end

local function throttledMember(id, request)
  return request.gate .. string.format('\n%d%016.0f', PRIORITY_RANKS[request.lane], request.turn) .. id
end

-- Puts a task whose message is held in its bucket's waiting list. A task that was there before keeps its turn.
local function throttle(id, request)
  local bucket = loadBucket(request.gate)
  if not request.turn then
    bucket.turn = math.max(bucket.turn + 1, NOW_MICROS)
    request.turn = bucket.turn
  end
  redis.call('ZADD', keys.throttled, 0, throttledMember(id, request))
  redis.call('HSET', keys.index, id, 'P')
  savePermitRequest(id, request)
end

local function usageMember(id, request, at, calls, cost)
  return request.gate .. string.format('\n%016.0f %d %.0f ', at, calls, cost) .. id
end

-- A use counts from the moment of the permit, but its period begins only here, once the task is known to
-- have started. So a slow start cannot put the tasks of two periods in one window.
local function beginUse(id, request)
  if request.unbegun then
    loadBucket(request.gate)
    redis.call('ZADD', keys.usage, 0, usageMember(id, request, NOW_MICROS, 1, request.cost))
    request.unbegun, request.begunAt = nil, NOW_MICROS
  end
end

-- Takes back the use of a task that had a permit and never started.
local function refundUse(request)
  if request.unbegun then
    local bucket = loadBucket(request.gate)
    bucket.calls, bucket.spent, request.unbegun = bucket.calls - 1, bucket.spent - request.cost, nil
  end
end

-- Replaces the estimated cost with the real one. A refund goes to the window that was charged, and an
-- excess goes to the present window.
local function correctUse(id, request, cost)
  local bucket, begunAt = loadBucket(request.gate), request.begunAt
  if begunAt and cost > request.cost then
    redis.call('ZADD', keys.usage, 0, usageMember(id, request, NOW_MICROS, 0, cost - request.cost))
  elseif begunAt and redis.call('ZREM', keys.usage, usageMember(id, request, begunAt, 1, request.cost)) == 1 then
    redis.call('ZADD', keys.usage, 0, usageMember(id, request, begunAt, 1, cost))
  else
    return
  end
  bucket.spent, request.begunAt = bucket.spent + cost - request.cost, nil
end

local function reportUsage(id, usage)
  local request = permitRequestOf(id)
  if not request then
    return
  end
  beginUse(id, request)
  if usage.cost then
    correctUse(id, request, usage.cost)
  end
  if usage.pauseMillis > 0 then
    redis.call('ZADD', keys.dueBuckets, 'GT', NOW_MILLIS + 1 + usage.pauseMillis, limitOf(request.gate))
  end
  savePermitRequest(id, request)
end

-- Gives a task's permit back to its bucket. The caller saves the request or removes it.
local function returnPermit(id, request)
  if request.permit then
    local bucket = loadBucket(request.gate)
    beginUse(id, request)
    bucket.running, request.permit, request.begunAt, request.granted = bucket.running - 1, nil, nil, nil
  end
end

local function removePermitRequest(id)
  local request = permitRequestOf(id)
  if request then
    local bucket = loadBucket(request.gate)
    returnPermit(id, request)
    bucket.tickets, bucket.holder = bucket.tickets - 1, bucket.holder ~= id and bucket.holder or nil
    redis.call('HDEL', keys.limits, 't' .. id)
    if request.turn then
      redis.call('ZREM', keys.throttled, throttledMember(id, request))
    end
  end
end
