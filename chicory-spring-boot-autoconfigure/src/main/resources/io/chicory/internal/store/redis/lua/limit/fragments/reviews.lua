-- Reviews buckets: it decides whether each is open, or when to look at it again. A bucket is reviewed when one
-- of its tasks moves, and when its review time is due. Nothing is written until saveBuckets is called.
--
-- @include limit/fragments/key-controls
-- @include limit/fragments/totals
-- @keys index, throttled, dueBuckets
-- @exports hasPermitFor, nextWaitingTask, pauseEnd, canAdmit, closeBucket, openBucket, reviewChangedBuckets
-- @exports loadDueBuckets, saveBuckets

-- Returns the member of the task that is next in a bucket. Under a concurrency of 1, a task that has begun
-- stays next until it ends, so that no other task overtakes it between two attempts.
function nextWaitingTask(name, bucket, rule)
  if bucket.holder and rule.concurrency == 1 then
    local request = bucket.running == 0 and redis.call('HGET', keys.index, bucket.holder) == 'P'
      and permitRequestOf(bucket.holder)
    return request and throttledMember(bucket.holder, request)
  end
  return (bucket.tickets > bucket.running or isFairnessBucket(name)) and firstMembersOf(keys.throttled, name, '1')[1]
end

-- Returns when the pause of a bucket or of its limit ends in epoch ms, or nothing if neither is paused.
function pauseEnd(name, bucket)
  if bucket.paused then
    return math.huge
  end
  local ofLimit = not isFairnessBucket(name) and limitPausedUntil(limitOf(name))
  local ofKey = bucket.pausedUntil and bucket.pausedUntil > NOW_MILLIS and bucket.pausedUntil
  return ofKey and math.max(ofKey, ofLimit or 0) or ofLimit
end

-- Tells whether a bucket's numbers allow a permit for its next task. Uses that have left the window are removed
-- only once they are in the way or are many, since removing many costs little more than removing one.
function hasPermitFor(name, bucket, rule, first)
  local request = rule.cost > 0 and permitRequestOf((select(2, parseThrottled(name, first))))
  local cost = request and request.cost or 0
  if bucket.calls < 64 and freePermits(bucket, rule, cost) >= 1 then
    return true
  end
  expireUsage(name, bucket, rule.period)
  return freePermits(bucket, rule, cost) >= 1
end

-- Tells whether a bucket can give a permit to its next task, whatever its total allows.
function canAdmit(name, bucket, rule, first)
  return first and not pauseEnd(name, bucket) and hasPermitFor(name, bucket, rule, first)
end

-- Gives a bucket that cannot admit a task its review time, and deletes it if nothing refers to it.
function closeBucket(name, bucket, rule, first, awaited)
  updateListing(name, bucket)
  local stopping, firstExpiry = countStopping(bucket)
  expireUsage(name, bucket, rule.period)
  if bucket.calls == 0 and bucket.spent == 0 then
    bucket.oldestUse = nil
  end
  local pausedUntil = first and pauseEnd(name, bucket) or bucket.pausedUntil
  -- If nothing waits for the oldest use to expire, one review after a whole period removes all the uses.
  local oldest = bucket.oldestUse
  local urgent = first or awaited or (oldest and oldest + rule.period <= NOW_MICROS)
  local useExpiry = oldest and math.ceil(((urgent and oldest or NOW_MICROS) + rule.period) / 1000)
  local due = math.min(pausedUntil or useExpiry or math.huge, firstExpiry or math.huge)
  setScore(name, due < math.huge and due)
  -- The room that the total had for this bucket may go to another.
  if bucket.awaiting or rule.total then
    stopAwaitingTotal(bucket)
    loadBucket(TOTAL_PREFIX .. limitOf(name), rule.total)
  end
  if bucket.tickets == 0 and stopping == 0 and not useExpiry then
    setCached(buckets, name, false)
  end
end

-- A bucket that is open keeps its turn, unless its next task has another priority than before.
function openBucket(name, bucket, rule, first)
  updateListing(name, bucket)
  local rank, id = parseThrottled(name, first)
  if bucket.awaiting then
    local _, awaitedRank, turn = parseAwaiting(bucket.awaiting)
    loadBucket(TOTAL_PREFIX .. limitOf(name), rule.total)
    if rule.total and rank == awaitedRank then
      awaitTotal(name, bucket, rank, awaitingMember(name, rank, turn, (permitRequestOf(id) or { cost = 1 }).cost))
      return
    end
    stopAwaitingTotal(bucket)
  end
  if rankAndTurn(scoreOf(name)) ~= rank then
    setScore(name, openScore(rank, nextTurn(rank)))
  end
end

local function reviewBucket(name)
  local bucket = touchBucket(name)
  local rule = ruleOf(bucket)
  local first = nextWaitingTask(name, bucket, rule)
  if canAdmit(name, bucket, rule, first) then
    openBucket(name, bucket, rule, first)
  else
    closeBucket(name, bucket, rule, first)
  end
end

local function reviewTotal(name)
  local total = touchBucket(name)
  local rule = ruleOf(total)
  expireUsage(name, total, rule.period)
  trackRoom(name, total)
  closeBucket(name, total, rule, nil, total.full or rule.cost > 0)
  reopenAwaiting(string.sub(name, 3), total)
end

-- Totals come last, since the review of a key can change what waits for its total. A script that only looks
-- passes true, and must not call saveBuckets.
function reviewChangedBuckets(readOnly)
  while next(unreviewed) do
    local names, totals = {}, {}
    for name in pairs(unreviewed) do
      table.insert(string.sub(name, 1, 2) == TOTAL_PREFIX and totals or names, name)
    end
    if not (names[1] or readOnly) then
      saveTotals()
    end
    local review = names[1] and reviewBucket or reviewTotal
    for _, name in ipairs(names[1] and names or totals) do
      unreviewed[name] = nil
      review(name)
    end
  end
end

-- Marks the closed buckets whose review time has come, and forgets the pauses of limits that are over.
-- Returns the earliest of those times.
function loadDueBuckets()
  if firstScore() > NOW_MILLIS then
    return nil
  end
  local due = redis.call('ZRANGEBYSCORE', keys.dueBuckets, 0, NOW_MILLIS, 'WITHSCORES', 'LIMIT', 0, 128)
  local names = {}
  for i = 1, #due, 2 do
    if string.find(due[i], '\t', 1, true) then
      names[#names + 1], unreviewed[due[i]] = due[i], true
    else
      setScore(due[i], false)
    end
  end
  preloadBuckets(names)
  return tonumber(due[2])
end

-- Every script that may have loaded a bucket or changed a permit request must call this before it returns.
function saveBuckets()
  if next(unreviewed) or next(buckets.changed) or next(requests.changed) or next(newScores) or anyScoreChanged then
    reviewChangedBuckets()
    flush(requests)
    flush(buckets)
    saveUsage()
    saveTotals()
    saveListings()
    saveScores()
  end
end
