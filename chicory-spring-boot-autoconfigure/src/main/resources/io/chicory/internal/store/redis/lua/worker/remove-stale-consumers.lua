-- Removes what departed workers, and entries deleted by hand, have left behind.
-- ARGV: the consumer, the lease in ms, 1 if this consumer is leaving
-- Returns nothing.
--include queue/fragments/streams
--include worker/fragments/deliveries
local lease, leaving = tonumber(nextArg()), nextArg() == '1'

for _, lane in ipairs(ALL_STREAMS) do
  local stream = STREAMS[lane]
  for _, consumer in ipairs(groupInfo(stream) and redis.call('XINFO', 'CONSUMERS', stream, GROUP) or {}) do
    consumer = toMap(consumer)
    -- Deleting a consumer would strand its pending entries. A living one comes back when it next reads.
    if consumer.pending == 0 and (consumer.idle > lease or (leaving and consumer.name == CONSUMER)) then
      redis.call('XGROUP', 'DELCONSUMER', stream, GROUP, consumer.name)
    end
  end
end
if countStored() == 0 then
  redis.call('UNLINK', INDEX, HELD, UNIQUE)
end
if leaving then
  redis.call('DEL', REPLY_CACHE)
end
return {}
