-- Counts all that a queue stores: its tasks in every state, and its dead letters.
--
-- @include queue/fragments/streams
-- @keys delayed, throttled, suspended, deadLetters

local function countStored()
  local count = redis.call('ZCARD', keys.delayed) + redis.call('ZCARD', keys.throttled)
    + redis.call('ZCARD', keys.suspended) + redis.call('XLEN', keys.deadLetters)
  for _, code in ipairs(ALL_STREAMS) do
    count = count + redis.call('XLEN', STREAMS[code])
  end
  return count
end
