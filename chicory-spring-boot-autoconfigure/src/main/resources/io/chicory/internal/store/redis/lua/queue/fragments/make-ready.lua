-- Moves a delayed or suspended task to the stream of its priority, or, if the task has a limit, to its
-- bucket's waiting list.
--
-- @include queue/fragments/streams
-- @include queue/fragments/held-messages
-- @include limit/fragments/permits
-- @keys index, heldMessages

-- Returns the number of bytes that it moved, or nothing if no such task is held.
local function makeReady(id)
  local request = permitRequestOf(id)
  if request then
    throttle(id, request)
    return 0
  end
  local priority, fields = readHeldMessage(id)
  if fields then
    redis.call('HSET', keys.index, id, priority .. redis.call('XADD', STREAMS[priority], '*', unpack(fields)))
    redis.call('HDEL', keys.heldMessages, id)
    return #fields[2]
  end
end
