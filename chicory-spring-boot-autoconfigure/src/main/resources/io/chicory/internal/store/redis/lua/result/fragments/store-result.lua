-- Stores the result of a task that this script ends, so that a task never ends without its result.
-- If the result backend is in this database, the result goes straight to its key. Otherwise it waits
-- among the queue's pending results until ResultForwarder has copied it to the backend.
--
-- @include queue/fragments/clock
-- @include result/fragments/result-header
-- @keys pendingResults
-- @arg resultMillis         string?  How long a result is kept, if results are in this database.
-- @arg resultChannelPrefix  string?  What goes before a task's id in the channel that its waiters listen to.

-- A waiter is sent a result of up to this size, and reads a larger one from its key.
local MAX_PUBLISHED_BYTES = 16384

local function storeResult(id, key, result)
  if not result then
    return
  end
  local stored = withFinishTime(result, TIME)
  if key then
    redis.call('SET', key, stored, 'PX', args.resultMillis)
    redis.pcall('PUBLISH', args.resultChannelPrefix .. id, #stored <= MAX_PUBLISHED_BYTES and stored or '')
  else
    redis.call('HSET', keys.pendingResults, id, stored)
  end
end
