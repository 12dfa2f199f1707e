-- Forgets results that the backend now has, but not a later one for the same id.
-- ARGV: for each, the task's id and the head of its result
-- Returns how many remain.
--include queue
--include stamps
for id in nextArg do
  if finishedAt(redis.call('HGET', OUTCOMES, id)) == finishedAt(nextArg()) then
    redis.call('HDEL', OUTCOMES, id)
  end
end
return { redis.call('HLEN', OUTCOMES) }
