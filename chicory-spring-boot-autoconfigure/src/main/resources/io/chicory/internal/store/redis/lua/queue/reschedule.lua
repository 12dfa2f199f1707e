-- Changes the due time of a task that waits only for a time: a delayed task, a retry or a sleeping workflow.
-- A task that is to run at once becomes due, and the next poll makes it ready as it does any due task.
--
-- @include queue/fragments/clock
-- @include queue/fragments/index
-- @include queue/fragments/held-messages
-- @include queue/fragments/maxmemory
-- @include queue/fragments/notifications
-- @include workflow/fragments/waits
-- @keys delayed, suspended, workflowLinks, deadlines
-- @arg dueAt      number    In epoch seconds.
-- @arg rewrite    Rewrite?
-- @reply movedTo  number?   When the task is due, in epoch microseconds. Absent if it was not moved.
--
-- @record Rewrite  A change to the task's message, which is made only if the message is as the caller read it.
-- @field expected     string
-- @field replacement  string

local id = args.id
local location = locate(id)
local sleep = location == 'W'
  and string.match(redis.call('HGET', keys.workflowLinks, 'w' .. id) or '', '^%d+\n[^\n]*\n(sleep .*)')
if location ~= 'S' and location ~= 'R' and not sleep then
  return reply {}
end

-- A task that is due is ready, and keeps its place. A released task's score is in the past too.
local set = sleep and keys.suspended or keys.delayed
local oldDueAt = tonumber(redis.call('ZSCORE', set, '#' .. id)) or 0
if oldDueAt <= NOW_SECONDS then
  return reply {}
end

-- A move adds no task, so it can be done on a full server.
allowWritesAtMaxmemory()
local dueAt = math.max(args.dueAt, NOW_SECONDS)
local dueMicros = math.floor(dueAt * 1e6 + 0.5)
if sleep then
  -- The resumed workflow reads this deadline, and would otherwise go back to sleep.
  local wait = readWait(sleep)
  wait.deadline = dueMicros
  saveWait(sleep, wait)
end
local priority, message, unknownSince = readHeld(id)
if args.rewrite and message == args.rewrite.expected then
  holdMessage(id, priority, unknownSince, args.rewrite.replacement)
end
-- An expiry counts from the due time. That of a task which a worker did not know has been counting already.
if not unknownSince then
  redis.call('ZADD', keys.deadlines, 'XX', 'INCR', score(dueAt - oldDueAt), id)
end
redis.call('ZADD', set, score(dueAt), '#' .. id)
if dueAt < oldDueAt then
  notifyOfDueWork()
end
return reply { movedTo = dueMicros }
