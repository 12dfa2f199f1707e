-- Removes a task from wherever it waits or runs, as a cancelled task. A worker that holds the task
-- loses its lease, and is notified.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include queue/fragments/notifications
-- @include queue/fragments/on-task-ended
-- @include result/fragments/result-header
-- @keys index, delayed, suspended, heldMessages, deadlines

-- Returns whether a worker held the task. An outcome for the task's parent is needed only to give a reason.
local function removeTask(id, location, outcome)
  redis.call('HDEL', keys.index, id)
  local code, entry = splitPrefix(location)
  local leased = false
  if STREAMS[code] then
    redis.call('XDEL', STREAMS[code], entry)
    leased = redis.call('XACK', STREAMS[code], args.group, entry) == 1
    if leased then
      notifyOfCancellation(location)
    end
  else
    redis.call('ZREM', location == 'W' and keys.suspended or keys.delayed, '#' .. id)
    redis.call('HDEL', keys.heldMessages, id)
  end
  redis.call('ZREM', keys.deadlines, id)
  onTaskEnded(id, outcome or CANCELLED_OUTCOME)
  return leased
end
