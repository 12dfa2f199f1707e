-- Takes over deliveries whose lease has run out.
-- ARGV: the consumer, the lease in ms, how many to take, the count of a last delivery, 1 to
--       take only those that reach it
-- Returns now in microseconds, 1 if more have expired, 1 if a suspect is left, how many
-- entries have vanished, and the deliveries.
--include queue/fragments/streams
--include worker/fragments/deliveries
--include queue/fragments/delays
--include limit/fragments/buckets
--include limit/fragments/permits
local lease, wanted, lastDelivery, suspects = tonumber(nextArg()), tonumber(nextArg()), tonumber(nextArg()), nextArg() == '1'
local PAGE = 512

-- After an outage every lease looks expired, so the living get half a lease to renew theirs.
local attendedSince = tonumber(redis.call('GET', ATTENDED)) or NOW
redis.call('SET', ATTENDED, score(math.min(attendedSince, NOW)), 'PX', math.ceil(lease / 2))
if (NOW - attendedSince) * 1000 < lease / 2 or redis.call('EXISTS', PAUSED) == 1 then
  return { NOW_MICROS, 0, 0, 0, deliveries() }
end

-- A limited task gives its permit back, and waits for a new one at the front of its line.
local function throttleAgain(entry, count)
  local fields = readEntry(STREAMS.a, entry)
  local request = fields and permitRequestOf(fields.task_id)
  if not request or request.granted then
    return false
  end
  returnPermit(fields.task_id, request)
  request.deliveries = count
  hold(fields.task_id, request.lane, fields.unknown_since or '', fields.data)
  throttle(fields.task_id, request)
  redis.call('XDEL', STREAMS.a, entry)
  redis.call('XACK', STREAMS.a, GROUP, entry)
  return true
end

local function usePermit(id)
  local request = permitRequestOf(id)
  if request then
    request.granted = nil
    savePermitRequest(id, request)
  end
end

local more, suspectLeft, vanished = 0, 0, 0
for _, lane in ipairs(ALL_STREAMS) do
  local stream = STREAMS[lane]
  if (lane == 'a' or lane == 's') and redis.call('XLEN', stream) > 0 then
    -- No fetch reads these lanes, so if Redis forgets the group, nothing else would lease their entries again.
    readNew(stream, PAGE)
  end
  local expired = groupInfo(stream) and redis.call('XPENDING', stream, GROUP, 'IDLE', lease, '-', '+', PAGE) or {}
  for _, pending in ipairs(expired) do
    local entry, count = pending[1], pending[4] + 1
    local suspect = count == lastDelivery and lane ~= 's'
    if lane == 'a' and throttleAgain(entry, count - 1) then
      -- It is taken when it has come through again.
    elseif suspect == suspects and delivered < wanted then
      local fields = readEntry(stream, entry)
      if fields then
        redis.call('XCLAIM', stream, GROUP, CONSUMER, 0, entry, 'RETRYCOUNT', count, 'JUSTID')
        deliver(lane .. entry, fields, count)
        usePermit(lane == 'a' and fields.task_id or '')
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
saveBuckets()
return { NOW_MICROS, more, suspectLeft, vanished, deliveries() }
