-- Enqueues a workflow's children, each at most once. The set of a child group holds the ids that have been
-- enqueued, and outlives those tasks. It gains an empty member when the parent ends. So neither a
-- repeated request nor a late one can add a child.
--
-- @include queue/fragments/new-tasks
-- @keys workflowLinks
-- @arg childGroup  key
-- @arg parent      string   The parent's queue, id and wait, and the group's id, a line each.
-- @arg children    Child[]
-- @reply full      boolean  Whether nothing was stored, because the queue is at its cap.
--
-- @record Child
-- @field inputKey  string   The key under which its outcome reaches the parent's wait.
-- @field task      NewTask

local new, closed = {}, redis.call('SISMEMBER', args.childGroup, '') == 1
for _, child in ipairs(args.children) do
  if not closed and redis.call('SISMEMBER', args.childGroup, child.task.id) == 0 then
    new[#new + 1] = child
  end
end
if #new > 0 and #new > remainingCapacity() then
  return reply { full = true }
end
for _, child in ipairs(new) do
  storeTask(child.task)
  redis.call('HSET', keys.workflowLinks, 'p' .. child.task.id, args.parent .. '\n' .. child.inputKey)
  redis.call('SADD', args.childGroup, child.task.id)
end
notifyOfEarlierDelay()
saveBuckets()
return reply {}
