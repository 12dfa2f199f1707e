-- Makes a dead letter a ready task again, and deletes its DEAD_LETTERED result.
--
-- @include queue/fragments/parsing
-- @include queue/fragments/maxmemory
-- @include result/fragments/result-header
-- @include dead-letter/fragments/remove-dead-letter
-- @keys highStream, normalStream, lowStream, index, deadLetters, pendingResults, deadlines
-- @arg entry       string   The dead letter's own id.
-- @arg id          string   Its task's id.
-- @arg message     string   The message for the next attempt.
-- @arg resultKey   key?     Given if results are in this database.
-- @reply replayed  boolean  False if the dead letter is gone.

local fields = readEntry(keys.deadLetters, args.entry)
if not fields then
  return reply {}
end
local priority = string.match(fields.priority or '', '^[hl]$') or 'n'
local stream = ({ h = keys.highStream, n = keys.normalStream, l = keys.lowStream })[priority]
local indexKey = fields.index_key or args.id
-- A replay only moves the task, so an operator can do it on a full server.
allowWritesAtMaxmemory()
local entry = redis.call('XADD', stream, '*', 'data', args.message, 'task_id', indexKey)
removeDeadLetter(args.entry, fields)
redis.call('HSETNX', keys.index, indexKey, priority .. entry)
redis.call('HDEL', keys.pendingResults, args.id)
-- A replay never expires. A worker that knows no deadlines may have left the task's.
redis.call('ZREM', keys.deadlines, indexKey)
if args.resultKey and not keepsId(readHeader(args.resultKey)) then
  redis.call('DEL', args.resultKey)
end
return reply { replayed = true }
