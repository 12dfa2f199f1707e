-- Keeps track of runs that have been cancelled and may not have stopped yet. Such a run counts against its
-- limit's concurrency until its worker reports that it has stopped, or stops renewing it for a whole lease.
--
-- A run is listed in the field 'stopping' of up to four buckets: its key's, its total's,
-- and two that belong to no limit:
--
--   '\t<receipt>'  finds the run by its receipt. Its field 'gates' names all the run's buckets.
--   '\t#<id>'      finds the run by its task's id.
--
-- These two are buckets because a review deletes a bucket that nothing refers to. So a worker of any release
-- cleans up after a run whose worker has died, and no permit can be lost.
--
-- @include limit/fragments/reviews
-- @exports addCancelledRun, renewCancelledRun, removeCancelledRun, hasCancelledRun

local function setExpiry(receipt, bucketNames, expiry)
  for _, name in ipairs(bucketNames) do
    local bucket = loadBucket(name)
    bucket.stopping = bucket.stopping or {}
    bucket.stopping[receipt] = expiry
  end
end

local function bucketsOfCancelledRun(receipt)
  local run = hasBuckets() and getCached(buckets, '\t' .. receipt)
  return run and countStopping(run) > 0 and run.gates or {}
end

function addCancelledRun(receipt, id, limitBucket, leaseMillis)
  limitBucket = limitBucket and not isFairnessBucket(limitBucket) and limitBucket
  local bucketNames = { '\t' .. receipt, '\t#' .. id, limitBucket or nil }
  local total = limitBucket and ruleOf(loadBucket(limitBucket)).total
  if total then
    bucketNames[4] = TOTAL_PREFIX .. limitOf(limitBucket)
    loadBucket(bucketNames[4], total)
  end
  loadBucket(bucketNames[1]).gates = bucketNames
  setExpiry(receipt, bucketNames, NOW_MILLIS + leaseMillis)
end

-- This and the next do nothing for a receipt that is not a cancelled run's, or whose run has expired.
function renewCancelledRun(receipt, leaseMillis)
  setExpiry(receipt, bucketsOfCancelledRun(receipt), NOW_MILLIS + leaseMillis)
end

function removeCancelledRun(receipt)
  setExpiry(receipt, bucketsOfCancelledRun(receipt), nil)
end

function hasCancelledRun(id)
  local run = getCached(buckets, '\t#' .. id)
  return run and countStopping(run) > 0
end
