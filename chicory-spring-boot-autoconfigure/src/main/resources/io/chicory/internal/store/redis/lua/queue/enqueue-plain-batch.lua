-- Enqueues plain tasks of one priority, in a queue with no cap. A plain task is ready now, and has a
-- generated id and no other option. The script stores what enqueue.lua would, in a third of the time.
--
-- @include queue/fragments/cached-enqueue-reply
-- @keys index
-- @arg stream    key       The stream of the tasks' priority.
-- @arg priority  string    That stream's code.
-- @arg ids       string[]
-- @arg messages  string[]  The message for each id.

local cached = cachedReply()
if cached then
  return cached
end

-- This fails on a key of the wrong type, before anything is written.
redis.call('HLEN', keys.index)

local stream, priority, ids, messages, locations = args.stream, args.priority, args.ids, args.messages, {}
for i = 1, #ids do
  locations[2 * i - 1] = ids[i]
  locations[2 * i] = priority .. redis.call('XADD', stream, '*', 'data', messages[i], 'task_id', ids[i])
end
redis.call('HSET', keys.index, unpack(locations))
return cacheAndReply(string.rep('N', #ids))
