-- Lists the buckets whose key has a rule of its own or a pause, in a sorted set of their names.
--
-- @include limit/fragments/buckets
-- @keys controlledKeys
-- @exports updateListing, saveListings, controlledBucketsOf

-- The buckets that join the list (true) or leave it (false).
local listChanges = {}

-- A listed bucket counts one more ticket, so that a worker of any release keeps the bucket while its key is idle.
function updateListing(name, bucket)
  if bucket.pausedUntil and bucket.pausedUntil <= NOW_MILLIS then
    bucket.pausedUntil = nil
  end
  local listed = (bucket.override or bucket.paused or bucket.pausedUntil) and true or nil
  if listed ~= bucket.listed then
    bucket.listed, bucket.tickets, listChanges[name] = listed, bucket.tickets + (listed and 1 or -1), listed or false
  end
  if not listed and bucket ~= unstoredBucket and isFairnessBucket(name) then
    setCached(buckets, name, false)
  end
end

function saveListings()
  saveMembers(keys.controlledKeys, listChanges)
end

function controlledBucketsOf(limit, count)
  return redis.call('ZRANGEBYLEX', keys.controlledKeys, '[' .. limit .. '\t', '(' .. limit .. '\n', 'LIMIT', 0, count)
end
