-- Keeps each limited task's permit request, from its enqueue until its end, and charges the task's bucket.
-- A request is stored as MessagePack. Its field names belong to the stored format, and mean this:
--
--   gate        the bucket's name
--   cost        the task's estimated cost
--   lane        the code of the task's priority
--   turn        its position in the waiting list, as epoch microseconds
--   permit      true while the task holds a permit, except that of a fairness key
--   unbegun     true while its use counts against the rate, but its period has not begun
--   begunAt     when that period began, until the cost has been corrected
--   deliveries  the delivery count of a task whose worker died, while it waits for a new permit
--   granted     true once such a task has that permit, until a worker claims it
--   total       the task's id, while it also holds a permit of its limit's total
--
-- A permit of a total has the fields 'gate', 'cost', 'unbegun' and 'begunAt' too.
--
-- @include limit/fragments/reviews
-- @keys index, throttled
-- @exports savePermitRequest, newPermitRequest, nextPosition, throttle, refundUse, reportUsage, returnTotalPermit
-- @exports returnPermit, removePermitRequest, preloadPermits
--
-- @record PermitRequest  What a task asks of its limit.
-- @field bucket  string
-- @field rule    string  The limit's rule, which is used if the bucket is new.
-- @field cost    number

function savePermitRequest(id, request)
  setCached(requests, id, request)
end

function newPermitRequest(asked, priority)
  local bucket = loadBucket(asked.bucket, asked.rule)
  anyBuckets, bucket.tickets = true, bucket.tickets + 1
  return { gate = asked.bucket, cost = asked.cost, lane = priority }
end

-- Gives out the position at the end of a bucket's waiting list.
function nextPosition(bucket)
  bucket.turn = math.max(bucket.turn + 1, NOW_MICROS)
  return bucket.turn
end

-- Puts a task whose message is held in its bucket's waiting list. A task that was there before keeps its position.
function throttle(id, request)
  local bucket = loadBucket(request.gate)
  request.turn = request.turn or nextPosition(bucket)
  redis.call('ZADD', keys.throttled, 0, throttledMember(id, request))
  redis.call('HSET', keys.index, id, 'P')
  savePermitRequest(id, request)
end

-- Returns the permit that a task holds of its limit's total, if any, and marks it to be stored.
local function totalPermitOf(request)
  local permit = request.total and getCached(totalPermits, request.total)
  if permit then
    setCached(totalPermits, request.total, permit)
  end
  return permit
end

-- Takes back the use of a task that had a permit and never started.
function refundUse(request)
  refundPermit(request)
  refundPermit(totalPermitOf(request) or {})
end

-- Begins the periods of a task's permits, and applies the cost and the pauses that the task has reported.
function reportUsage(id, usage)
  local request = permitRequestOf(id)
  if not request then
    return
  end
  for _, permit in ipairs({ request, totalPermitOf(request) or nil }) do
    beginUse(id, permit)
    if usage.cost then
      correctUse(id, permit, usage.cost)
    end
  end
  if usage.pauseMillis > 0 and not isFairnessBucket(request.gate) then
    pauseLimit(limitOf(request.gate), NOW_MILLIS + 1 + usage.pauseMillis)
  end
  if usage.keyPauseMillis > 0 then
    local bucket = loadBucketToControl(request.gate)
    bucket.pausedUntil = math.max(bucket.pausedUntil or 0, NOW_MILLIS + 1 + usage.keyPauseMillis)
  end
  savePermitRequest(id, request)
end

function returnTotalPermit(id)
  local permit = getCached(totalPermits, id)
  if permit then
    local total = loadBucket(permit.gate)
    beginUse(id, permit, true)
    total.running, total.tickets = total.running - 1, total.tickets - 1
    setCached(totalPermits, id, false)
  end
end

-- Gives a task's permits back. The caller saves the request or removes it.
function returnPermit(id, request)
  if request.permit then
    local bucket = touchBucket(request.gate)
    local concurrency = ruleOf(bucket).concurrency
    -- A bucket that had a permit to spare stays as open or as closed as it was. But a worker of format 1 may have
    -- closed a key whose own numbers leave it one.
    if bucket.holder or bucket.stopping or bucket.override
        or (concurrency > 0 and bucket.running >= concurrency) then
      unreviewed[request.gate] = true
    end
    beginUse(id, request, true)
    bucket.running, request.permit = bucket.running - 1, nil
    -- Assigning nil to a field that is absent would make Lua enlarge the table.
    if request.begunAt or request.granted then
      request.begunAt, request.granted = nil, nil
    end
  end
  if request.total then
    returnTotalPermit(id)
    request.total = nil
  end
end

function removePermitRequest(id)
  local request = permitRequestOf(id)
  if request then
    local bucket, mayWait = touchBucket(request.gate), not request.permit
    returnPermit(id, request)
    bucket.tickets = bucket.tickets - 1
    if bucket.holder == id then
      bucket.holder = nil
    end
    setCached(requests, id, false)
    if mayWait and request.turn then
      redis.call('ZREM', keys.throttled, throttledMember(id, request))
    end
    if mayWait or bucket.tickets <= (bucket.listed and 1 or 0) then
      unreviewed[request.gate] = true
    end
  end
end

-- Reads what removePermitRequest needs for many tasks, in a few commands.
function preloadPermits(ids)
  preload(requests, ids)
  local names, underTotal = {}, {}
  for i = 1, #ids do
    local request = requests.values[ids[i]]
    if request then
      names[#names + 1], underTotal[#underTotal + 1] = request.gate, request.total
    end
  end
  preloadBuckets(names)
  preload(totalPermits, underTotal)
end
