-- Appends progress and output to a running task's updates, and deletes the oldest beyond the maximums.
-- An update's entry id is '0-<its number>'. A batch that is sent again adds nothing.
--
-- @include queue/fragments/notifications
-- @include workflow/fragments/fenced-write
-- @arg batchId     string
-- @arg newUpdates  Update[]
-- @arg maxUpdates  number
-- @arg maxBytes    number
--
-- @record Update
-- @field kind  string  'progress' or 'output'.
-- @field json  string

if not openJournalIfLeased() then
  return reply { leaseLost = true }
end
local lastBatchId, storedNumber, storedBytes =
  unpack(redis.call('HMGET', args.journal, '#batch', '#updates', '#updateBytes'))
if lastBatchId == args.batchId then
  return reply {}
end

local number, bytes = tonumber(storedNumber) or 0, tonumber(storedBytes) or 0
for _, update in ipairs(args.newUpdates) do
  number, bytes = number + 1, bytes + #update.json
  redis.call('XADD', args.updates, '0-' .. number, update.kind, update.json)
  if update.kind == 'progress' then
    redis.call('HSET', args.journal, '#progress', number .. ' ' .. update.json)
  end
end
local length = redis.call('XLEN', args.updates)
while length > 1 and (length > args.maxUpdates or bytes > args.maxBytes) do
  local oldest = redis.call('XRANGE', args.updates, '-', '+', 'COUNT', 1)[1]
  redis.call('XDEL', args.updates, oldest[1])
  length, bytes = length - 1, bytes - #oldest[2][2]
end
redis.call('HSET', args.journal, '#batch', args.batchId, '#updates', number, '#updateBytes', bytes)
notifyOfUpdate(args.id)
return reply {}
