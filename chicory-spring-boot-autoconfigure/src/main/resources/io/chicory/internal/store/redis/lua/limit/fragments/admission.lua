-- Admits throttled tasks while a worker fetches: it grants each a permit and delivers it. A permit is
-- granted only to a worker that has asked for a task, so no permit is held by a task that is not leased.
--
-- @include queue/fragments/held-messages
-- @include limit/fragments/permits
-- @include worker/fragments/fetch
-- @keys index, heldMessages, throttled, dueBuckets
-- @arg limits  LimitRule[]  The limits that this worker knows in the queue. Its rules replace the stored ones.
--
-- @record LimitRule
-- @field name  string
-- @field rule  string

for _, limit in ipairs(args.limits) do
  workerRules[limit.name] = limit.rule
end

-- Admitting and settling a limited task takes Redis ten times as long as a plain one, so a script admits few.
local admissionsLeft = 32

-- Reviews the closed buckets whose review time has come, and ends the pauses that are over.
local function reviewDueBuckets()
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', keys.dueBuckets, 0, NOW_MILLIS, 'LIMIT', 0, 64)) do
    if string.find(name, '\t') then
      loadBucket(name)
    else
      redis.call('ZREM', keys.dueBuckets, name)
    end
  end
  reviewChangedBuckets()
end

local function grantPermit(id, request)
  local bucket = loadBucket(request.gate)
  local _, _, period, concurrency = ruleOf(bucket)
  local _, fields = readHeldMessage(id)
  table.insert(fields, 'priority')
  table.insert(fields, request.lane)
  local entry = redis.call('XADD', STREAMS.a, '*', unpack(fields))
  leaseNewEntries(STREAMS.a, 100)
  redis.call('HSET', keys.index, id, 'a' .. entry)
  redis.call('HDEL', keys.heldMessages, id)
  redis.call('ZREM', keys.throttled, throttledMember(id, request))

  bucket.running, bucket.holder, request.permit = bucket.running + 1, concurrency == 1 and id or nil, true
  if period > 0 then
    bucket.calls, bucket.spent, request.unbegun = bucket.calls + 1, bucket.spent + request.cost, true
  end
  if request.deliveries then
    -- This task's worker died. Its lease is made to look expired, so that claim-expired-leases.lua, which
    -- counts deliveries, takes the task with its new permit.
    redis.call('XCLAIM', STREAMS.a, args.group, args.consumer, 0, entry,
      'TIME', 1, 'RETRYCOUNT', request.deliveries, 'JUSTID')
    request.granted, request.deliveries = true, nil
  else
    deliver('a' .. entry, toMap(fields), 1)
  end
  savePermitRequest(id, request)
end

-- Admits tasks of one priority, oldest first, that were throttled no later than a time in epoch ms.
local function admit(wanted, priority, upTo)
  while canDeliverMore(wanted) and admissionsLeft > 0 do
    local name = redis.call('ZRANGEBYSCORE', keys.dueBuckets,
      openBucketScore(priority, 0), openBucketScore(priority, math.min(upTo, 9e13)), 'LIMIT', 0, 1)[1]
    if not name then
      return
    end
    admissionsLeft = admissionsLeft - 1
    local id, request = reviewBucket(name)
    if id then
      grantPermit(id, request)
      reviewBucket(name)
    end
  end
end

local function hasOpenBuckets()
  return hasBuckets() and redis.call('ZCOUNT', keys.dueBuckets, '-inf', '(0') > 0
end

-- Returns when a stream's oldest ready entry was added, in epoch ms.
local function oldestReady(stream)
  local group = groupInfo(stream)
  local first = redis.call('XRANGE', stream, '(' .. (group and group['last-delivered-id'] or '0-0'), '+', 'COUNT', 1)[1]
  return first and tonumber(string.match(first[1], '^%d+')) or math.huge
end

-- Takes one priority's tasks from its open buckets and from its stream, by age. Returns whether the fetch
-- may go on to the next priority. It may not when the admissions have run out, since buckets of this
-- priority may still be open. The worker then comes back for more at once.
local function admitWhileFetching(priority, anyInStream, wanted, readStream)
  if anyInStream then
    admit(wanted, priority, oldestReady(STREAMS[priority]))
  end
  if admissionsLeft > 0 then
    readStream()
  end
  admit(wanted, priority, math.huge)
  return admissionsLeft > 0
end

-- Returns the milliseconds until a bucket needs a worker, or nil if none will.
local function millisToNextReview()
  local due = redis.call('ZRANGEBYSCORE', keys.dueBuckets, 0, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  return admissionsLeft == 0 and 0 or due and math.max(0, math.min(due - NOW_MILLIS, 86400000))
end
