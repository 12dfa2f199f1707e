-- Tells whether a task is ready that a worker should take before a task of a given priority.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include queue/fragments/released-scores
-- @include limit/fragments/waiting-lists
-- @include limit/fragments/due-buckets
-- @keys delayed, dueBuckets

local function hasReadyTask(priority)
  local stream = STREAMS[priority]
  return redis.call('XLEN', stream) > (groupInfo(stream) or { pending = 0 }).pending
    or (priority ~= 'h' and redis.call('ZCOUNT', keys.delayed, releasedRange(priority)) > 0)
    or redis.call('ZCOUNT', keys.dueBuckets, rotationRange(PRIORITY_RANKS[priority])) > 0
end

local highestReady

local function isOutranked(priority)
  highestReady = highestReady or (hasReadyTask('h') and 'h') or (hasReadyTask('n') and 'n') or 'l'
  return PRIORITY_RANKS[highestReady] < PRIORITY_RANKS[priority]
end
