-- Takes over deliveries whose lease has expired, which is how the tasks of a dead worker run again.
-- A task that would now reach its last allowed delivery is a suspect: it may be what killed the workers.
-- A worker claims suspects apart from other tasks, so that it can run each suspect alone.
-- Any other task keeps its priority: it is left for a later scan while a task of a higher priority is ready.
--
-- @include worker/fragments/leases
-- @include worker/fragments/deliveries
-- @include worker/fragments/ready-priority
-- @include queue/fragments/held-messages
-- @include limit/fragments/leftovers
-- @include expiry/fragments/deadlines
-- @keys activeSince, paused
-- @arg leaseMillis       number
-- @arg wanted            number      The most deliveries to claim.
-- @arg lastDelivery      number      The count of a task's last allowed delivery.
-- @arg suspects          boolean     Whether to claim only suspects, or only other tasks.
-- @reply now             number      In epoch microseconds.
-- @reply deliveries      Deliveries
-- @reply moreExpired     boolean     Whether other leases have expired, apart from those of suspects.
-- @reply suspectWaiting  boolean     Whether a suspect was left unclaimed.
-- @reply deletedEntries  number      How many leased entries someone else had deleted.
-- @reply anyOverdue      boolean     Whether a task is past its expiry, which the worker then sees to.

local PAGE_SIZE, MAX_CLAIMED_BYTES = 512, 1048576
local lease = args.leaseMillis

local anyOverdue = #listOverdue(1) > 0

-- After an outage every lease looks expired. So nothing is claimed until workers have reached Redis without
-- a break for half a lease, which gives the living ones time to renew.
local activeSince = tonumber(redis.call('GET', keys.activeSince)) or NOW_SECONDS
redis.call('SET', keys.activeSince, score(math.min(activeSince, NOW_SECONDS)), 'PX', math.ceil(lease / 2))
if (NOW_SECONDS - activeSince) * 1000 < lease / 2 or redis.call('EXISTS', keys.paused) == 1 then
  return reply { now = NOW_MICROS, deliveries = collectDeliveries(), deletedEntries = 0, anyOverdue = anyOverdue }
end

-- A limited task gives its permit back, and waits for a new one at its old position in the waiting list.
-- Returns false if the task already has that new permit, or has no limit.
local function throttleAgain(entry, deliveryCount)
  local fields = readEntry(STREAMS.a, entry)
  local request = fields and permitRequestOf(fields.task_id)
  if not request or request.granted then
    return false
  end
  returnPermit(fields.task_id, request)
  request.deliveries = deliveryCount
  holdMessage(fields.task_id, request.lane, fields.unknown_since, fields.data)
  throttle(fields.task_id, request)
  redis.call('XDEL', STREAMS.a, entry)
  redis.call('XACK', STREAMS.a, args.group, entry)
  return true
end

local function markPermitClaimed(id)
  local request = permitRequestOf(id)
  if request then
    request.granted = nil
    savePermitRequest(id, request)
  end
end

local moreExpired, suspectWaiting, deletedEntries = false, false, 0

-- A started task will only be failed, and an admitted task has had its turn. An entry of the high stream may be a
-- released task of any priority.
local function mustYield(code, entry)
  if code == 's' or code == 'a' or not isOutranked('l') then
    return false
  end
  return isOutranked(code == 'h' and priorityOf(code, readEntry(STREAMS.h, entry) or {}) or code)
end

local function claim(code, entry, deliveryCount)
  local stream, suspect = STREAMS[code], deliveryCount == args.lastDelivery and code ~= 's'
  if not suspect and mustYield(code, entry) then
    return
  end
  if suspect ~= args.suspects or delivered >= args.wanted or deliveredBytes > MAX_CLAIMED_BYTES then
    suspectWaiting, moreExpired = suspectWaiting or suspect, moreExpired or not suspect
    return
  end
  local fields = readEntry(stream, entry)
  if fields then
    redis.call('XCLAIM', stream, args.group, args.consumer, 0, entry, 'RETRYCOUNT', deliveryCount, 'JUSTID')
    deliver(code .. entry, fields, deliveryCount)
    markPermitClaimed(code == 'a' and fields.task_id or '')
  else
    deletedEntries = deletedEntries + redis.call('XACK', stream, args.group, entry)
  end
end

for _, code in ipairs(ALL_STREAMS) do
  local stream = STREAMS[code]
  if (code == 'a' or code == 's') and redis.call('XLEN', stream) > 0 then
    -- No fetch reads these two streams. If Redis forgets the group, nothing else would lease their entries again.
    leaseNewEntries(stream, PAGE_SIZE)
  end
  local expired = groupInfo(stream)
    and redis.call('XPENDING', stream, args.group, 'IDLE', lease, '-', '+', PAGE_SIZE) or {}
  for _, pending in ipairs(expired) do
    local entry, deliveryCount = pending[1], pending[4]
    if not (code == 'a' and throttleAgain(entry, deliveryCount)) then
      claim(code, entry, deliveryCount + 1)
    end
  end
end
removeLeftovers()
saveBuckets()
return reply { now = NOW_MICROS, deliveries = collectDeliveries(), moreExpired = moreExpired,
  suspectWaiting = suspectWaiting, deletedEntries = deletedEntries, anyOverdue = anyOverdue }
