-- Applies a worker's rule to up to 100 of a limit's buckets. A limit that has been raised then takes
-- effect at once, and not only at each bucket's next review. It visits the bucket for tasks with no limit
-- key, and then the buckets that have throttled tasks. buckets.lua describes buckets and rules.
--
-- @include limit/fragments/reviews
-- @include limit/fragments/limit-keys
-- @include queue/fragments/maxmemory
-- @arg limit   string
-- @arg rule    string
-- @arg from    string   The bucket to go on from, or '' for the first.
-- @reply next  string?  The bucket for the next call. Absent after the last.

allowWritesAtMaxmemory()
useWorkerRules({ { name = args.limit, rule = args.rule } })
local total = ruleOf({ rule = args.rule }).total
if getCached(buckets, TOTAL_PREFIX .. args.limit) then
  local bucket = loadBucket(TOTAL_PREFIX .. args.limit)
  bucket.rule = total or '0 0 0 0'
end
local name = args.from ~= '' and args.from or args.limit .. '\t'
for _ = 1, 100 do
  local stored = getCached(buckets, name)
  if stored and stored.rule ~= args.rule then
    -- Loading gives the bucket the worker's rule, and saveBuckets then reviews and stores it.
    loadBucket(name)
  end
  name = nextThrottledBucket(args.limit, name)
  if not name then
    break
  end
end
saveBuckets()
return reply { next = name }
