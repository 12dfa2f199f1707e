-- Forgets results that the backend now has, but not a later one for the same id.
-- ARGV: for each, the task's id and the head of its result
-- Returns how many remain.
--include queue/fragments/streams
--include result/fragments/result-header
for id in nextArg do
  if finishedAt(redis.call('HGET', PENDING_RESULTS, id)) == finishedAt(nextArg()) then
    redis.call('HDEL', PENDING_RESULTS, id)
  end
end
return { redis.call('HLEN', PENDING_RESULTS) }
