-- Stores children that have not been stored before. The set of a call's children outlives them, and
-- has an empty member once their parent has ended, so that no repeat or latecomer adds any.
-- KEYS: that set
-- ARGV: the parent's queue, id and wait and the family as lines, the queue's cap or 0; then for each child its
--       key in that wait and the task
-- Returns 'stored' or 'full'.
--include queue/fragments/streams
--include queue/fragments/delays
--include queue/fragments/on-task-ended
--include queue/fragments/new-tasks
local children, parent, cap = nextKey(), nextArg(), tonumber(nextArg())
local fresh, disowned = {}, redis.call('SISMEMBER', children, '') == 1
for key in nextArg do
  local task = readTask()
  if not disowned and redis.call('SISMEMBER', children, task.id) == 0 then
    task.parent = parent .. '\n' .. key
    fresh[#fresh + 1] = task
  end
end
if #fresh > 0 and #fresh > remainingCapacity(cap) then
  return { 'full' }
end
for _, task in ipairs(fresh) do
  storeTask(task)
  redis.call('HSET', WORKFLOW_LINKS, 'p' .. task.id, task.parent)
  redis.call('SADD', children, task.id)
end
notifyOfEarlierDelay()
saveBuckets()
return { 'stored' }
