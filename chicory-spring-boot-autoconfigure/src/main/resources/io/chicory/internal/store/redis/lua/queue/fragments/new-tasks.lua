-- Stores a new task as ready, delayed or throttled. Enqueueing, schedules and workflows all use this.
--
-- @include queue/fragments/streams
-- @include queue/fragments/task-count
-- @include queue/fragments/delays
-- @include queue/fragments/unique-keys
-- @include limit/fragments/permits
-- @keys index, deadLetters, suspended, deadlines
-- @arg maxLength  number  The most tasks that the queue may hold, or 0 for no cap.
--
-- @record NewTask
-- @field id           string
-- @field priority     string          The code of its priority's stream.
-- @field message      string
-- @field delay        number?         How many seconds from now it is due.
-- @field dueAt        number?         When it is due in epoch seconds, instead of a delay.
-- @field expiry       number?         How many seconds after it is due it must have started.
-- @field uniqueKey    string?
-- @field debounced    boolean         Whether it replaces the owner of its unique key.
-- @field callerId     string?         The task that made the call, which hands its unique key on if it is the owner.
-- @field permit       PermitRequest?  What it asks of its limit.
-- @field outboxToken  string?         The token of its outbox row.
-- @field earlierUse   EarlierUse?     Given if the caller assigned the id.
--
-- @record EarlierUse  The keys that an earlier task with the same id may have left.
-- @field journal  key
-- @field updates  key
-- @field result   key?     Given if the script can reach the results.
-- @field mark     IdMark?  Given if it cannot.
--
-- @record IdMark  A short-lived key that changes whenever a task with the id is stored.
-- @field key   key
-- @field seen  string  Its value before the producer looked for the id's result, or ''.

-- At maxmemory Redis refuses the first write here, so nothing is left half done.
local function storeTask(task)
  local dueAt = task.delay and NOW_SECONDS + task.delay or task.dueAt
  local request = task.permit and newPermitRequest(task.permit, task.priority)
  if dueAt and dueAt > NOW_SECONDS then
    delay(task.id, task.priority, nil, task.message, dueAt)
    redis.call('HSET', keys.index, task.id, 'S')
    if request then
      savePermitRequest(task.id, request)
    end
  elseif request then
    holdMessage(task.id, task.priority, nil, task.message)
    throttle(task.id, request)
  else
    local entry = redis.call('XADD', STREAMS[task.priority], '*', 'data', task.message, 'task_id', task.id)
    redis.call('HSET', keys.index, task.id, task.priority .. entry)
  end
  if task.expiry then
    redis.call('ZADD', keys.deadlines, score((dueAt or NOW_SECONDS) + task.expiry), task.id)
  end
  if task.uniqueKey then
    acquireUniqueKey(task.uniqueKey, task.id)
  end
end

-- Returns how many more tasks fit. Dead letters and suspended tasks do not count, but a task whose wait has
-- timed out is ready. It reads the keys even where there is no cap, so that a key of the wrong type fails
-- the script before anything is written.
local function remainingCapacity()
  redis.call('HLEN', keys.index)
  local live = countStored() - redis.call('XLEN', keys.deadLetters)
  if args.maxLength == 0 then
    return math.huge
  end
  return args.maxLength - live + redis.call('ZCOUNT', keys.suspended, '(' .. score(NOW_SECONDS), '+inf')
end
