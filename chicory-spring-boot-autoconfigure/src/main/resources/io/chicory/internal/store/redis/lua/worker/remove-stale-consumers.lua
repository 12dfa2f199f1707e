-- Removes the consumers of workers that have gone. If the queue is empty, it also removes what entries
-- that were deleted by hand have left in the index.
--
-- @include worker/fragments/leases
-- @include queue/fragments/task-count
-- @keys index, heldMessages, uniqueKeys, replyCache
-- @arg leaseMillis  number
-- @arg leaving      boolean  Whether this worker is stopping, so that its own consumer goes too.

for _, code in ipairs(ALL_STREAMS) do
  local stream = STREAMS[code]
  for _, fields in ipairs(groupInfo(stream) and redis.call('XINFO', 'CONSUMERS', stream, args.group) or {}) do
    local consumer = toMap(fields)
    -- Deleting a consumer that holds leases would strand their entries. Deleting an idle, living consumer is
    -- harmless, since its next read creates it again.
    local gone = consumer.idle > args.leaseMillis or (args.leaving and consumer.name == args.consumer)
    if gone and consumer.pending == 0 then
      redis.call('XGROUP', 'DELCONSUMER', stream, args.group, consumer.name)
    end
  end
end
if countStored() == 0 then
  redis.call('UNLINK', keys.index, keys.heldMessages, keys.uniqueKeys)
end
if args.leaving then
  redis.call('DEL', keys.replyCache)
end
return reply {}
