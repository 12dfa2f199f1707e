-- Opens a running task's wait, unless it is open already, and ends the wait if its time is up.
--
-- @include workflow/fragments/fenced-write
-- @include workflow/fragments/waits
-- @include workflow/fragments/links
-- @keys workflowLinks, approvals
-- @arg name           string
-- @arg needed         number   How many inputs end the wait.
-- @arg timeoutMillis  number?
-- @arg approval       boolean  Whether to list the wait among the open approvals.
-- @reply wait         string?  The wait, as the journal holds it.

if not openJournalIfLeased() then
  return reply { leaseLost = true }
end
local name = args.name
local wait = readWait(name)
if wait.needed == 0 then
  wait.needed, wait.openedAt = args.needed, NOW_MICROS_TEXT
  wait.deadline = args.timeoutMillis and NOW_MICROS + args.timeoutMillis * 1000 or 0
end
wait.over = wait.over or hasTimedOut(wait)
local stored = saveWait(name, wait)
redis.call('HSET', args.journal, '#last', name)
stopWaiting(args.id)
if not wait.over then
  redis.call('HSET', keys.workflowLinks, 'w' .. args.id, waitLink(name, wait))
  if args.approval then
    redis.call('ZADD', keys.approvals, 0, waitLink(name, wait))
  end
end
return reply { wait = stored }
