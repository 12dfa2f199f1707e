-- Adds a dead letter, and deletes up to 20 of the oldest if the queue then has too many.
--
-- @include queue/fragments/parsing
-- @include queue/fragments/clock
-- @include dead-letter/fragments/iso-time
-- @include dead-letter/fragments/remove-dead-letter
-- @include workflow/fragments/links
-- @keys index, deadLetters
-- @arg maxDeadLetters  number  How many dead letters the queue keeps, or 0 for all.

local droppedDeadLetters = 0

-- The task is a DeadLetter record, which settle.lua declares.
local function addDeadLetter(indexKey, task, message, priority)
  local fields = { 'data', message, 'failed_at', isoTime(TIME), 'error', task.error, 'retry_count', task.retries,
    'task_id', task.id, 'task_name', task.name, 'priority', priority, 'trace', task.trace }
  if indexKey ~= task.id then
    fields[#fields + 1] = 'index_key'
    fields[#fields + 1] = indexKey
  end
  redis.call('HSET', keys.index, indexKey, 'd' .. redis.call('XADD', keys.deadLetters, '*', unpack(fields)))
  local excess = args.maxDeadLetters > 0 and redis.call('XLEN', keys.deadLetters) - args.maxDeadLetters or 0
  if excess > 0 then
    for _, oldest in ipairs(redis.call('XRANGE', keys.deadLetters, '-', '+', 'COUNT', math.min(excess, 20))) do
      closeWorkflow(removeDeadLetter(oldest[1], toMap(oldest[2])))
      droppedDeadLetters = droppedDeadLetters + 1
    end
  end
end
