-- Makes a dead letter ready, and removes its result.
-- KEYS: if results are here, the result's key
-- ARGV: the dead letter's id, its task's id, the message for the new run
-- Returns 1, or 0 if the dead letter is gone.
--include queue/fragments/streams
--include result/fragments/result-header
--include dead-letter/fragments/remove-dead-letter
local entry, id, data, result = nextArg(), nextArg(), nextArg(), nextKey()
local letter = readEntry(DEAD, entry)
if not letter then
  return { 0 }
end
local lane = string.match(letter.priority or '', '^[hl]$') or 'n'
local key = letter.index_key or id
local ready = redis.call('XADD', STREAMS[lane], '*', 'data', data, 'task_id', key)
removeDeadLetter(entry, letter)
redis.call('HSETNX', INDEX, key, lane .. ready)
redis.call('HDEL', PENDING_RESULTS, id)
if result and not keepsId(readHeader(result)) then
  redis.call('DEL', result)
end
return { 1 }
