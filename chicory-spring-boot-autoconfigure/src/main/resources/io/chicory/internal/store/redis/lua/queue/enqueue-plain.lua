-- Enqueues one task, as enqueue-plain-batch.lua would. A lone task is the most common request, and this
-- script saves Redis an eighth of its work by building no lists.
--
-- @include queue/fragments/cached-enqueue-reply
-- @keys index
-- @arg stream    key     The stream of the task's priority.
-- @arg priority  string  That stream's code.
-- @arg id        string
-- @arg message   string

local cached = cachedReply()
if cached then
  return cached
end

-- This fails on a key of the wrong type, before anything is written.
redis.call('HLEN', keys.index)

local entry = redis.call('XADD', args.stream, '*', 'data', args.message, 'task_id', args.id)
redis.call('HSET', keys.index, args.id, args.priority .. entry)
return cacheAndReply('N')
