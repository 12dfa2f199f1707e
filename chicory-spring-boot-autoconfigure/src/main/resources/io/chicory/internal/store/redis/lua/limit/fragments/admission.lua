-- Lets tasks through their gates, as a worker has slots for them.
-- ARGV: the name and rule of each limit that this worker has in the queue
for _ = 1, OWN_LIMITS do
  local name = nextArg()
  ownRules[name] = nextArg()
end
-- Admitting a task and settling it take ten times as long as for a plain one.
local reviewsLeft = 32

local function reviewDueBuckets()
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', DUE_BUCKETS, 0, NOW_MS, 'LIMIT', 0, 64)) do
    if string.find(name, '\t') then
      loadBucket(name)
    else
      redis.call('ZREM', DUE_BUCKETS, name)
    end
  end
  reviewChangedBuckets()
end

local function grantPermit(id, request)
  local bucket = loadBucket(request.gate)
  local _, _, per, concurrency = ruleOf(bucket)
  local _, fields = heldEntry(id)
  table.insert(fields, 'priority')
  table.insert(fields, request.lane)
  local entry = redis.call('XADD', STREAMS.a, '*', unpack(fields))
  readNew(STREAMS.a, 100)
  redis.call('HSET', INDEX, id, 'a' .. entry)
  redis.call('HDEL', HELD, id)
  redis.call('ZREM', THROTTLED, throttledMember(id, request))

  bucket.running, bucket.holder, request.permit = bucket.running + 1, concurrency == 1 and id or nil, true
  if per > 0 then
    bucket.calls, bucket.spent, request.unbegun = bucket.calls + 1, bucket.spent + request.cost, true
  end
  if request.deliveries then
    -- Its worker died. It goes back to recovery, which counts deliveries, with its new permit.
    redis.call('XCLAIM', STREAMS.a, GROUP, CONSUMER, 0, entry, 'TIME', 1, 'RETRYCOUNT', request.deliveries, 'JUSTID')
    request.granted, request.deliveries = true, nil
  else
    deliver('a' .. entry, toMap(fields), 1)
  end
  savePermitRequest(id, request)
end

-- Takes tasks of one priority that joined their lines up to a time in epoch ms, oldest first.
local function admit(wanted, lane, upTo)
  while delivered < wanted and deliveredBytes <= FETCH_BYTES and reviewsLeft > 0 do
    local name = redis.call('ZRANGEBYSCORE', DUE_BUCKETS, openScore(lane, 0), openScore(lane, math.min(upTo, 9e13)), 'LIMIT', 0, 1)[1]
    if not name then
      return
    end
    reviewsLeft = reviewsLeft - 1
    local id, request = reviewBucket(name)
    if id then
      grantPermit(id, request)
      reviewBucket(name)
    end
  end
end

local function hasOpenBuckets()
  return hasBuckets() and redis.call('ZCOUNT', DUE_BUCKETS, '-inf', '(0') > 0
end

local function oldestReady(stream)
  local group = groupInfo(stream)
  local first = redis.call('XRANGE', stream, '(' .. (group and group['last-delivered-id'] or '0-0'), '+', 'COUNT', 1)[1]
  return first and tonumber(string.match(first[1], '^%d+')) or math.huge
end

-- Takes a lane's tasks from its gates and from its stream, by age. When the reviews run out, gates of
-- this priority may still be open, so the worker comes back for more at once.
local function admitWhileFetching(lane, anyInStream, wanted, readStream)
  if anyInStream then
    admit(wanted, lane, oldestReady(STREAMS[lane]))
  end
  if reviewsLeft > 0 then
    readStream()
  end
  admit(wanted, lane, math.huge)
  return reviewsLeft > 0
end

-- Returns the milliseconds until a gate needs a worker, or -1.
local function nextBucketDue()
  local alarm = redis.call('ZRANGEBYSCORE', DUE_BUCKETS, 0, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  return reviewsLeft == 0 and 0 or alarm and math.max(0, math.min(alarm - NOW_MS, 86400000)) or -1
end
