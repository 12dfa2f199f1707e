-- A gate is one limit for one key, named '<limit>\t<key>'. Its tasks wait in a line, and cost
-- nothing until the gate is reviewed: when one of them moves, or when its alarm is due.
--   LIMITS  'g<gate>': its rule and counts;  't<id>': a task's ticket (both MessagePack)
--   PARKED  '<gate>\n<rank><turn><id>', so that a gate's line is a range of members
--   USES    '<gate>\n<time> <calls> <cost> <id>': what counts against a rate, oldest first
--   GATES   an open gate has a negative score, by priority and then age; a closed one has its
--           alarm in epoch ms, as has a paused limit under its bare name
local RANKS, NOW_MS = { h = 1, n = 2, l = 3 }, math.floor(NOW_MICROS / 1000)

-- The caller's own rules, by limit. For any other limit a gate keeps the rule it last had.
local ownRules = {}
local loadedBuckets, changedBuckets, earliestDue = {}, {}, nil
local anyBuckets

local function hasBuckets()
  if anyBuckets == nil then
    anyBuckets = redis.call('EXISTS', LIMITS, DUE_BUCKETS) > 0
  end
  return anyBuckets
end

local function openScore(lane, millis)
  return string.format('%.0f', (RANKS[lane] - 4) * 1e14 + millis)
end

local function loadBucket(name, rule)
  local bucket = loadedBuckets[name]
  if not bucket then
    local stored = redis.call('HGET', LIMITS, 'g' .. name)
    bucket = stored and cmsgpack.unpack(stored) or { rule = rule or '0 0 0 0', tickets = 0, running = 0, calls = 0, spent = 0, turn = 0 }
    bucket.rule = ownRules[string.match(name, '^[^\t]*')] or bucket.rule
    loadedBuckets[name] = bucket
  end
  changedBuckets[name] = true
  return bucket
end

-- Returns calls and cost in a period, the period in microseconds, and the concurrency; 0 is no bound.
local function ruleOf(bucket)
  local rate, cost, per, concurrency = string.match(bucket.rule, '^(%d+) (%d+) (%d+) (%d+)')
  return tonumber(rate), tonumber(cost), per * 1000, tonumber(concurrency)
end

local function permitRequestOf(id)
  local stored = hasBuckets() and redis.call('HGET', LIMITS, 't' .. id)
  return stored and cmsgpack.unpack(stored)
end

local function firstIn(key, name)
  local member = redis.call('ZRANGEBYLEX', key, '[' .. name .. '\n', '(' .. name .. '\v', 'LIMIT', 0, 1)[1]
  return member and string.sub(member, #name + 2)
end

local function nextThrottledBucket(limit, after)
  return string.match(redis.call('ZRANGEBYLEX', THROTTLED, '[' .. after .. '\v', '(' .. limit .. '\n', 'LIMIT', 0, 1)[1] or '', '^([^\n]*)\n')
end

-- Forgets uses that have left the window, a bounded number. Returns the time of the oldest that remains.
local function forgetUses(name, bucket, per)
  for forgotten = 0, 32 do
    local use = (bucket.calls > 0 or bucket.spent > 0) and firstIn(USES, name)
    if not use then
      return nil
    end
    local at, calls, cost = string.match(use, '^(%d+) (%d) (%d+)')
    if at + per > NOW_MICROS or forgotten == 32 then
      return tonumber(at)
    end
    redis.call('ZREM', USES, name .. '\n' .. use)
    bucket.calls, bucket.spent = bucket.calls - calls, bucket.spent - cost
  end
end

-- Where one task runs at a time, a task that has begun keeps its turn until it ends.
local function nextThrottled(name, bucket, concurrency)
  if bucket.holder and concurrency == 1 then
    return redis.call('HGET', INDEX, bucket.holder) == 'P' and bucket.holder
  end
  local first = firstIn(THROTTLED, name)
  return first and string.sub(first, 18)
end

-- Opens a gate or sets its alarm, and stores it. Returns the id and ticket of a task that may pass.
local function reviewBucket(name)
  local bucket = loadBucket(name)
  local rate, cost, per, concurrency = ruleOf(bucket)
  local oldest = forgetUses(name, bucket, per)
  local id = nextThrottled(name, bucket, concurrency)
  local request = id and permitRequestOf(id)
  local position, open
  if not request or (rate > 0 and bucket.calls >= rate) or (cost > 0 and bucket.spent + math.min(request.cost, cost) > cost) then
    position = oldest and math.ceil((oldest + per) / 1000)
  elseif concurrency == 0 or bucket.running < concurrency then
    local pausedUntil = tonumber(redis.call('ZSCORE', DUE_BUCKETS, string.match(name, '^[^\t]*'))) or 0
    open = pausedUntil <= NOW_MS
    position = open and openScore(request.lane, math.floor(request.turn / 1000)) or pausedUntil
  end

  if not position then
    redis.call('ZREM', DUE_BUCKETS, name)
  elseif redis.call('ZADD', DUE_BUCKETS, 'CH', position, name) == 1 then
    earliestDue = math.min(earliestDue or math.huge, open and 0 or position)
  end
  if bucket.tickets == 0 and not oldest then
    redis.call('HDEL', LIMITS, 'g' .. name)
  else
    redis.call('HSET', LIMITS, 'g' .. name, cmsgpack.pack(bucket))
  end
  changedBuckets[name] = nil
  return open and id, request
end

local function reviewChangedBuckets()
  for name in pairs(changedBuckets) do
    reviewBucket(name)
  end
end

-- Ends every script that has moved a ticket. Workers need to hear only of a gate that is still
-- open, or of an alarm that is now the first.
local function saveBuckets()
  reviewChangedBuckets()
  local first = earliestDue and tonumber(redis.call('ZRANGE', DUE_BUCKETS, 0, 0, 'WITHSCORES')[2])
  if first and (first == earliestDue or (first < 0 and earliestDue == 0)) then
    redis.pcall('PUBLISH', CHANNEL, 'due')
  end
end
