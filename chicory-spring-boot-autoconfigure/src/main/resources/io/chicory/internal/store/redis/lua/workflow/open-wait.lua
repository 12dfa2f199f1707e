-- Opens a running task's wait, unless it is open, and ends it if its time is up.
-- ARGV: the fragment's, its name, the arrivals needed, its timeout in ms or '', 1 to list it as an approval
-- Returns 'stored' and the wait, or 'lost' if the lease is.
--include queue/fragments/streams
--include workflow/fragments/links
--include workflow/fragments/journal
if not openAsOwner() then
  return { 'lost' }
end
local name, needed, timeout, listed = nextArg(), tonumber(nextArg()), tonumber(nextArg()), nextArg() == '1'
local wait = waitOf(name)
if wait.needed == 0 then
  wait.needed, wait.openedAt = needed, MICROS
  wait.deadline = timeout and NOW_MICROS + timeout * 1000 or 0
end
wait.over = wait.over or hasTimedOut(wait)
local text = saveWait(name, wait)
redis.call('HSET', JOURNAL, '#last', name)
stopWaiting(ID)
if not wait.over then
  redis.call('HSET', WORKFLOW_LINKS, 'w' .. ID, waitMember(name, wait))
  if listed then
    redis.call('ZADD', APPROVALS, 0, waitMember(name, wait))
  end
end
return { 'stored', text }
