-- Takes over deliveries whose lease has run out.
-- ARGV: the consumer, the lease in ms, how many to take, the count of a last delivery, 1 to
--       take only those that reach it
-- Returns now in microseconds, 1 if more have expired, 1 if a suspect is left, how many
-- entries have vanished, and the deliveries.
--include queue
--include deliveries
local lease, wanted, lastDelivery, suspects = tonumber(nextArg()), tonumber(nextArg()), tonumber(nextArg()), nextArg() == '1'
local PAGE = 512

-- After an outage every lease looks expired, so the living get half a lease to renew theirs.
local attendedSince = tonumber(redis.call('GET', ATTENDED)) or NOW
redis.call('SET', ATTENDED, score(math.min(attendedSince, NOW)), 'PX', math.ceil(lease / 2))
if (NOW - attendedSince) * 1000 < lease / 2 then
  return { NOW_MICROS, 0, 0, 0, {} }
end

local taken, more, suspectLeft, vanished = {}, 0, 0, 0
for _, lane in ipairs(ALL) do
  local stream = LANES[lane]
  local expired = groupOf(stream) and redis.call('XPENDING', stream, GROUP, 'IDLE', lease, '-', '+', PAGE) or {}
  for _, pending in ipairs(expired) do
    local entry, count = pending[1], pending[4] + 1
    local suspect = count == lastDelivery and lane ~= 's'
    if suspect == suspects and #taken < wanted then
      local fields = readEntry(stream, entry)
      if fields then
        redis.call('XCLAIM', stream, GROUP, CONSUMER, 0, entry, 'RETRYCOUNT', count, 'JUSTID')
        taken[#taken + 1] = { lane .. entry, fields, count }
      else
        vanished = vanished + redis.call('XACK', stream, GROUP, entry)
      end
    elseif suspect then
      suspectLeft = 1
    else
      more = 1
    end
  end
end
local deliveries = {}
describe(deliveries, taken)
return { NOW_MICROS, more, suspectLeft, vanished, deliveries }
