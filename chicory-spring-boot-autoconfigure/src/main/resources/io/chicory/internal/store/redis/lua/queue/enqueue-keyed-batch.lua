-- Enqueues tasks of one priority that are plain but for a limit or a fairness key, in a queue with no cap.
-- Plain tasks may be among them. The script stores what enqueue.lua would, with one command for each key
-- of the queue instead of several for each task.
--
-- @include queue/fragments/cached-enqueue-reply
-- @include limit/fragments/permits
-- @keys index, heldMessages, throttled, dueBuckets
-- @arg stream    key          The stream of the tasks' priority.
-- @arg priority  string       That stream's code.
-- @arg ids       string[]
-- @arg messages  string[]     The message for each id.
-- @arg buckets   string[]     The bucket for each id, or '' for a plain task.
-- @arg costs     string[]     The cost for each id. The list is empty if every cost is 1.
-- @arg limits    LimitRule[]  The rules of the buckets' limits, which are used for new buckets.

local cached = cachedReply()
if cached then
  return cached
end

-- These fail on a key of the wrong type, before anything is written.
redis.call('HLEN', keys.index)
redis.call('ZCARD', keys.throttled)

local priority, ids, messages, names, costs = args.priority, args.ids, args.messages, args.buckets, args.costs
local rank, rules = PRIORITY_RANKS[priority], {}
for _, limit in ipairs(args.limits) do
  rules[limit.name] = limit.rule
end
anyBuckets = true
preloadBuckets(names)

local joined, held, members, locations, opened, count = {}, {}, {}, {}, {}, 0

-- A bucket that has a permit to spare is open once it has a task, so it needs no review.
local function joinBucket(name, cost)
  local bucket = touchBucket(name, buckets.values[name] == false and rules[limitOf(name)])
  if bucket.holder or bucket.awaiting or pauseEnd(name, bucket) or freePermits(bucket, ruleOf(bucket), cost) < 1 then
    unreviewed[name] = true
  else
    opened[#opened + 1] = formatScore(openScore(rank, nextTurn(rank)))
    opened[#opened + 1] = name
  end
  joined[name] = bucket
  return bucket
end

for i = 1, #ids do
  local id, name = ids[i], names[i]
  if name ~= '' then
    local cost = costs[1] and costs[i] + 0 or 1
    local bucket = joined[name] or joinBucket(name, cost)
    local request = { gate = name, cost = cost, lane = priority, turn = nextPosition(bucket) }
    bucket.tickets = bucket.tickets + 1
    savePermitRequest(id, request)
    held[count + 1], held[count + 2] = id, priority .. '|' .. messages[i]
    members[count + 1], members[count + 2], count = '0', throttledMember(id, request), count + 2
  end
  locations[2 * i - 1], locations[2 * i] = id, 'P'
end

redis.call('HSET', keys.heldMessages, unpack(held))
for i = 1, #ids do
  if names[i] == '' then
    locations[2 * i] = priority .. redis.call('XADD', args.stream, '*', 'data', messages[i], 'task_id', ids[i])
  end
end
redis.call('ZADD', keys.throttled, unpack(members))
redis.call('HSET', keys.index, unpack(locations))
-- With LT, a bucket that is open at this priority or a higher one keeps its turn.
if opened[1] and redis.call('ZADD', keys.dueBuckets, 'LT', 'CH', unpack(opened)) > 0 then
  onBucketsOpened()
end
saveBuckets()
return cacheAndReply(string.rep('N', #ids))
