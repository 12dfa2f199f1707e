-- Reads the state of rate and concurrency limits. A bucket is one limit for one limit key, and is named
-- '<limit>\t<limit key>'. Its tasks are in a waiting list, where they cost nothing until the bucket is
-- reviewed. Tasks that have only a fairness key are in buckets of the limit '*', which has no bounds.
-- Such a bucket has nothing to count, so it is stored only while it is paused.
--
-- In the limits hash, 'g<bucket>' is a bucket, and 't<id>' is a task's permit request (see permits.lua).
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
--   listed        true while the bucket has an override or a pause (see key-controls.lua)
--   awaiting      its member of the list of keys that wait for their total (see totals.lua)
--
-- A worker of format 1 keeps the fields that it does not know, but ignores them.
--
-- @include queue/fragments/clock
-- @include limit/fragments/hash-cache
-- @include limit/fragments/rules
-- @include limit/fragments/waiting-lists
-- @keys limits, dueBuckets, controlledKeys
-- @exports FAIRNESS, buckets, requests, unreviewed, anyBuckets, unstoredBucket, hasBuckets, useWorkerRules, limitOf
-- @exports isFairnessBucket, preloadBuckets, touchBucket, loadBucket, loadBucketToControl, permitRequestOf

FAIRNESS = '*'
local FAIRNESS_BYTE = string.byte(FAIRNESS)

-- The calling worker's rules, by the limit's name. A bucket of any other limit keeps the rule that it last had.
local workerRules = {}
buckets, requests = newCache(keys.limits, 'g'), newCache(keys.limits, 't')
-- The buckets that reviews.lua has yet to review, as a set of names.
unreviewed = {}
anyBuckets = nil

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

-- The bucket has so many tickets that a worker of format 1, which counts them down, never deletes it.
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

-- Loads a bucket in order to pause it or to give it numbers of its own. A fairness key's is stored from then on.
function loadBucketToControl(name, rule)
  if loadBucket(name, rule) == unstoredBucket then
    setCached(buckets, name, newFairnessBucket())
  end
  return touchBucket(name)
end

function permitRequestOf(id)
  return hasBuckets() and getCached(requests, id)
end
