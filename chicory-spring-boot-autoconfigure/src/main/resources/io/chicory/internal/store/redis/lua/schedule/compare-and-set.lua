-- Replaces or removes a schedule and stores the tasks that it fires, if nobody has changed it
-- since it was read. That is all that makes each slot fire once.
-- ARGV: its id, the version that was read or '', the new schedule or '', its due time in epoch
--       ms or '+inf', the queue's cap or 0, then the tasks
-- Returns 'changed', 'conflict' or 'full'.
--include queue/fragments/streams
--include schedule/fragments/schedules
--include queue/fragments/delays
--include queue/fragments/on-task-ended
--include queue/fragments/new-tasks
local id, expected, replacement, due, cap = nextArg(), nextArg(), nextArg(), nextArg(), tonumber(nextArg())
if string.match(redis.call('HGET', SCHEDULES, id) or '', '^[0-9a-f-]*') ~= expected then
  return { 'conflict' }
end
local tasks = {}
while ARGV[lastArg + 1] do
  tasks[#tasks + 1] = readTask()
end
if #tasks > 0 and #tasks > remainingCapacity(cap) then
  return { 'full' }
end

for _, task in ipairs(tasks) do
  storeTask(task)
end
saveBuckets()
if replacement == '' then
  redis.call('HDEL', SCHEDULES, id)
  redis.call('ZREM', SCHEDULE_IDS, id)
  redis.call('ZREM', DUE_INDEX, id)
else
  redis.call('HSET', SCHEDULES, id, replacement)
  redis.call('ZADD', SCHEDULE_IDS, 0, id)
  redis.call('ZADD', DUE_INDEX, due, id)
end
return { 'changed' }
