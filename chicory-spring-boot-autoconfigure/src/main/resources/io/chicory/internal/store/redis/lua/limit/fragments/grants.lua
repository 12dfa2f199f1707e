-- Grants permits to waiting tasks, and delivers the tasks through the admitted stream. A permit is granted only
-- to a worker that has asked for a task, so no permit is held by a task that is not leased.
--
-- @include queue/fragments/held-messages
-- @include limit/fragments/permits
-- @include worker/fragments/fetch
-- @keys index, heldMessages, throttled
-- @exports grantPermit, saveGrants

-- What saveGrants has yet to write: the tasks' ids, their members of the waiting lists, and ids with receipts.
local grantedIds, grantedMembers, grantedLocations = {}, {}, {}

-- The last permit of a total. Tasks of the same cost share the table, since no permit changes in the script
-- that grants it.
local lastTotalPermit = {}

local function charge(bucket, rule, permit)
  bucket.running = bucket.running + 1
  if rule.period > 0 then
    bucket.calls, bucket.spent, permit.unbegun = bucket.calls + 1, bucket.spent + permit.cost, true
  end
end

local function chargeTotal(id, request, totalName)
  -- A worker of format 1 may have taken the task's last permit back, and left that of the total.
  if request.total then
    returnTotalPermit(id)
  end
  if lastTotalPermit.gate ~= totalName or lastTotalPermit.cost ~= request.cost then
    lastTotalPermit = { gate = totalName, cost = request.cost }
  end
  local total = loadBucket(totalName)
  charge(total, ruleOf(total), lastTotalPermit)
  total.tickets, request.total = total.tickets + 1, id
  setCached(totalPermits, id, lastTotalPermit)
end

-- Makes the lease of a task whose worker died look expired. So claim-expired-leases.lua, which counts
-- deliveries, takes the task with its new permit.
local function leaveForRecovery(entry, request)
  leaseNewEntries(STREAMS.a, #grantedIds + 100)
  redis.call('XCLAIM', STREAMS.a, args.group, args.consumer, 0, entry,
    'TIME', 1, 'RETRYCOUNT', request.deliveries, 'JUSTID')
  request.granted, request.deliveries = true, nil
end

-- Adds a task to the admitted stream and delivers it. Returns its receipt.
local function admitUsual(id, message, isUnlimited)
  local receipt = 'a' .. (isUnlimited
    and redis.call('XADD', STREAMS.a, '*', 'data', message, 'task_id', id, 'priority', 'n', 'unlimited', '1')
    or redis.call('XADD', STREAMS.a, '*', 'data', message, 'task_id', id, 'priority', 'n'))
  deliverUsual(receipt, id, message, isUnlimited)
  return receipt
end

-- Does the same for a task whose worker must be told more, or whose last worker died.
local function admitWithDetails(request, fields)
  local list = {}
  for field, value in pairs(fields) do
    list[#list + 1], list[#list + 2] = field, value
  end
  local entry = redis.call('XADD', STREAMS.a, '*', unpack(list))
  if request.deliveries then
    leaveForRecovery(entry, request)
  else
    deliver('a' .. entry, fields, 1)
  end
  return 'a' .. entry
end

function grantPermit(id, request, member, bucket, rule, totalName)
  local _, message, unknownSince = readHeld(id)
  if not message then
    -- Someone has deleted the task's message by hand.
    removePermitRequest(id)
    redis.call('HDEL', keys.index, id)
    return
  end
  local isUnlimited, recovered, receipt = isFairnessBucket(request.gate), request.deliveries, nil
  local usageMillis = bucket.override and rule.period > 0 and string.format('%.0f', rule.period / 1000) or nil
  if request.lane == 'n' and not (unknownSince or usageMillis or recovered) then
    receipt = admitUsual(id, message, isUnlimited)
  else
    receipt = admitWithDetails(request, { data = message, task_id = id, priority = request.lane,
      unknown_since = unknownSince, usage_millis = usageMillis, unlimited = isUnlimited and '1' or nil })
  end
  local count = #grantedIds + 1
  grantedIds[count], grantedMembers[count] = id, member
  grantedLocations[2 * count - 1], grantedLocations[2 * count] = id, receipt

  -- The permit of a fairness key is counted nowhere.
  if isUnlimited and not recovered then
    return
  end
  charge(bucket, rule, request)
  request.permit = true
  if bucket.holder or rule.concurrency == 1 then
    bucket.holder = rule.concurrency == 1 and id or nil
  end
  if totalName then
    chargeTotal(id, request, totalName)
  end
  savePermitRequest(id, request)
end

-- Leases the granted tasks, and takes them off their waiting lists. A task is in the admitted stream first,
-- so a failure here can repeat the task but not lose it.
function saveGrants()
  if grantedIds[1] then
    leaseNewEntries(STREAMS.a, #grantedIds + 100)
    redis.call('HSET', keys.index, unpack(grantedLocations))
    redis.call('ZREM', keys.throttled, unpack(grantedMembers))
    redis.call('HDEL', keys.heldMessages, unpack(grantedIds))
    grantedIds, grantedMembers, grantedLocations = {}, {}, {}
  end
end
