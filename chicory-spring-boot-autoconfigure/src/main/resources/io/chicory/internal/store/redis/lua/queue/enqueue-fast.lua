-- Does what enqueue.lua would for the usual batch: tasks of one priority that are ready now, with
-- new ids, no traits and no cap. It costs Redis a third as much, for knowing of nothing else.
-- KEYS: the lane, the index, the memo
-- ARGV: sequence, the memo's TTL in ms, the lane's letter; then each task's id and message
-- Returns an N for each task.
local STREAM, INDEX, REPLY_CACHE = KEYS[1], KEYS[2], KEYS[3]
local sequence, cacheTtl, lane = ARGV[1], ARGV[2], ARGV[3]
--include queue/fragments/cached-enqueue-reply

-- This fails on a key of the wrong type, before anything is written.
redis.call('HLEN', INDEX)
local locations = {}
for i = 4, #ARGV, 2 do
  locations[i - 3] = ARGV[i]
  locations[i - 2] = lane .. redis.call('XADD', STREAM, '*', 'data', ARGV[i + 1], 'task_id', ARGV[i])
end
redis.call('HSET', INDEX, unpack(locations))
local answer = string.rep('N', #locations / 2)
redis.call('SET', REPLY_CACHE, sequence .. ':' .. answer, 'PX', cacheTtl)
return { answer }
