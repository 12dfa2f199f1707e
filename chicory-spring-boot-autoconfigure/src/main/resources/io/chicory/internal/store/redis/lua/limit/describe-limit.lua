-- Describes a limit for operators: its total, its bucket for tasks with no limit key, the buckets that are
-- paused or have a rule of their own, and the first buckets that have waiting tasks.
--
-- @include limit/fragments/bucket-info
-- @include limit/fragments/key-controls
-- @include limit/fragments/limit-keys
-- @include limit/fragments/totals
-- @arg limit          string
-- @arg maxBuckets     number
-- @reply throttled    number        The waiting tasks of all its buckets.
-- @reply pausedUntil  number?       In epoch ms, if the limit is paused.
-- @reply buckets      BucketInfo[]
-- @reply total        BucketInfo

local limit, infos, described = args.limit, {}, {}

local function add(name)
  if #infos < args.maxBuckets and not described[name] and getCached(buckets, name) then
    infos[#infos + 1], described[name] = describeBucket(name), true
  end
end

local name = limit .. '\t'
add(name)
for _, controlled in ipairs(controlledBucketsOf(limit, args.maxBuckets)) do
  add(controlled)
end
while name and #infos < args.maxBuckets do
  add(name)
  name = nextThrottledBucket(limit, name)
end
return reply { throttled = countWaitingUnder(limit), pausedUntil = limitPausedUntil(limit), buckets = infos,
  total = describeBucket(TOTAL_PREFIX .. limit) }
