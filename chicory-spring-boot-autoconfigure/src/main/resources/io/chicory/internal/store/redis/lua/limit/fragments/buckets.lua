-- Reads the state of rate and concurrency limits. A bucket is one limit for one limit key, and is named
-- '<limit>\t<limit key>'. Its tasks are in a waiting list, where they cost nothing until the bucket is
-- reviewed. Tasks that have only a fairness key are in buckets of the limit '*', which has no bounds.
-- Such a bucket has nothing to count, so it is stored only while it is paused.
--
--   limits     'g<bucket>' is a bucket, and 't<id>' a task's permit request (see permits.lua).
--   throttled  A member is '<bucket>\n<rank><turn><id>', so a waiting list is a range of members.
--
-- A bucket is stored as MessagePack. Its field names belong to the stored format, and mean this:
--
--   rule          '<rate> <cost> <period in ms> <concurrency>', where 0 is no bound; then the same for a total
--   tickets       how many permit requests refer to the bucket, and one more while it is listed
--   running       how many of those hold a permit
--   calls, spent  the starts, and their cost, in the present window
--   oldestUse     a time in epoch microseconds before which none of those began (see usage.lua)
--   turn          the last position in the waiting list that was given out
--   holder        under a concurrency of 1, the task that has begun
--   stopping      when each cancelled run expires in epoch ms, by its receipt (see cancelled-runs.lua)
--   override      the key's own four numbers, where 0 keeps the number of the rule
--   paused        true while an operator has paused the key
--   pausedUntil   when a pause that a task asked for ends, in epoch ms
--   listed        true while the bucket has one of the last three fields (see key-controls.lua)
--   awaiting      its member of the list of keys that wait for their total (see totals.lua)
--
-- A worker of format 1 keeps the fields that it does not know, but ignores them.
--
-- @include queue/fragments/clock
-- @include limit/fragments/hash-cache
-- @keys limits, throttled, dueBuckets, controlledKeys
-- @exports FAIRNESS, isFairnessBucket, PRIORITY_RANKS, useWorkerRules, buckets, requests, unreviewed, parsedRules, anyBuckets
-- @exports unstoredBucket, preloadBuckets, loadBucketToControl
-- @exports hasBuckets, limitOf, touchBucket, loadBucket, ruleOf, permitRequestOf, throttledMember, parseThrottled
-- @exports firstMembersOf, countWaiting, countStopping, freePermits

FAIRNESS = '*'
local FAIRNESS_BYTE = string.byte(FAIRNESS)
PRIORITY_RANKS = { h = 1, n = 2, l = 3 }

-- The calling worker's rules, by the limit's name. A bucket of any other limit keeps the rule that it last had.
local workerRules = {}
buckets, requests = newCache(keys.limits, 'g'), newCache(keys.limits, 't')
-- The buckets that reviews.lua has yet to review, as a set of names.
unreviewed = {}
parsedRules, anyBuckets = {}, nil

function hasBuckets()
  if anyBuckets == nil then
    anyBuckets = redis.call('EXISTS', keys.limits, keys.dueBuckets) > 0
  end
  return anyBuckets
end

-- @record LimitRule
-- @field name  string
-- @field rule  string
function useWorkerRules(limits)
  for _, limit in ipairs(limits) do
    workerRules[limit.name] = limit.rule
  end
end

function isFairnessBucket(name)
  return string.byte(name) == FAIRNESS_BYTE
end

function limitOf(bucketName)
  return string.match(bucketName, '^[^\t]*')
end

-- Its tickets are so many that a worker of format 1, which counts them down, never deletes the bucket.
local function newFairnessBucket()
  return { rule = '0 0 0 0', tickets = 1e9, running = 0, calls = 0, spent = 0, turn = 0 }
end

-- This stands in for every bucket of a fairness key that is not stored.
unstoredBucket = newFairnessBucket()
local anyFairnessStored

local function isUnstored(name)
  if not isFairnessBucket(name) then
    return false
  end
  if anyFairnessStored == nil then
    anyFairnessStored = redis.call('ZLEXCOUNT', keys.controlledKeys, '[*\t', '(*\n') > 0
  end
  return buckets.values[name] == false or not (anyFairnessStored and redis.call('ZSCORE', keys.controlledKeys, name))
end

function preloadBuckets(names)
  local stored = {}
  for i = 1, #names do
    stored[#stored + 1] = not isFairnessBucket(names[i]) and names[i] or nil
  end
  preload(buckets, stored)
end

-- Reads a bucket or creates it, and marks it to be stored. The caller must know that its change cannot open
-- or close the bucket, or else use loadBucket.
function touchBucket(name, rule)
  local bucket = buckets.changed[name] and buckets.values[name]
  if not bucket then
    if isUnstored(name) then
      return unstoredBucket
    end
    bucket = getCached(buckets, name)
      or { rule = rule or '0 0 0 0', tickets = 0, running = 0, calls = 0, spent = 0, turn = 0 }
    local workerRule = next(workerRules) and workerRules[limitOf(name)]
    if workerRule and workerRule ~= bucket.rule then
      bucket.rule, unreviewed[name] = workerRule, true
    end
    buckets.values[name], buckets.changed[name] = bucket, true
  end
  return bucket
end

-- Reads a bucket or creates it, and marks it to be reviewed and stored.
function loadBucket(name, rule)
  unreviewed[name] = true
  return touchBucket(name, rule)
end

-- Loads a bucket that is about to be paused or to get numbers of its own, which a fairness key's must be stored for.
function loadBucketToControl(name, rule)
  if loadBucket(name, rule) == unstoredBucket then
    setCached(buckets, name, newFairnessBucket())
  end
  return touchBucket(name)
end

-- Returns the bucket's rate, cost, period in microseconds and concurrency, and the text of its total's rule.
function ruleOf(bucket)
  local text = bucket.override and bucket.rule .. '/' .. bucket.override or bucket.rule
  local rule = parsedRules[text]
  if not rule then
    local numbers = { string.match(bucket.rule, '^(%d+) (%d+) (%d+) (%d+) ?(.*)') }
    for i, own in ipairs({ string.match(bucket.override or '', '^(%d+) (%d+) (%d+) (%d+)') }) do
      numbers[i] = own ~= '0' and own or numbers[i]
    end
    rule = { rate = numbers[1] + 0, cost = numbers[2] + 0, period = numbers[3] * 1000, concurrency = numbers[4] + 0,
      total = numbers[5] ~= '' and numbers[5] }
    parsedRules[text] = rule
  end
  return rule
end

function permitRequestOf(id)
  return hasBuckets() and getCached(requests, id)
end

function throttledMember(id, request)
  local turn = request.turn
  return request.gate .. string.format('\n%d%08d%08d', PRIORITY_RANKS[request.lane], turn / 1e8, turn % 1e8) .. id
end

-- Returns the priority's rank and the task's id from a member of a bucket's waiting list.
function parseThrottled(name, member)
  return string.byte(member, #name + 2) - 48, string.sub(member, #name + 19)
end

-- Returns a bucket's first members of a sorted set. '\v' sorts just after '\n'.
function firstMembersOf(set, name, count)
  return redis.call('ZRANGEBYLEX', set, '[' .. name .. '\n', '(' .. name .. '\v', 'LIMIT', '0', count)
end

function countWaiting(name)
  return redis.call('ZLEXCOUNT', keys.throttled, '[' .. name .. '\n', '(' .. name .. '\v')
end

-- Forgets a bucket's cancelled runs that have expired. Returns how many remain, and when the first expires.
function countStopping(bucket)
  if not bucket.stopping then
    return 0
  end
  local count, firstExpiry = 0, nil
  for receipt, expiry in pairs(bucket.stopping) do
    if expiry > NOW_MILLIS then
      count, firstExpiry = count + 1, math.min(firstExpiry or expiry, expiry)
    else
      bucket.stopping[receipt] = nil
    end
  end
  bucket.stopping = count > 0 and bucket.stopping or nil
  return count, firstExpiry
end

-- Returns how many more tasks of a given cost the bucket's numbers allow now. A cost above the bound counts
-- as the whole bound, so that such a task runs once the window is empty.
function freePermits(bucket, rule, cost)
  local free = rule.concurrency > 0 and rule.concurrency - bucket.running or math.huge
  if bucket.stopping then
    free = free - countStopping(bucket)
  end
  if rule.rate > 0 and rule.rate - bucket.calls < free then
    free = rule.rate - bucket.calls
  end
  if rule.cost > 0 then
    local left = rule.cost - bucket.spent
    free = math.min(free, cost > 0 and math.floor(left / math.min(cost, rule.cost)) or left < 0 and 0 or free)
  end
  return free
end
