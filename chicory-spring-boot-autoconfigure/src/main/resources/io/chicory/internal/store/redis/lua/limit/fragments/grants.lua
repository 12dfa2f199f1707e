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
  local total, permit = loadBucket(totalName), { gate = totalName, cost = request.cost }
  charge(total, ruleOf(total), permit)
  total.tickets, request.total = total.tickets + 1, id
  setCached(totalPermits, id, permit)
end

-- Makes the lease of a task whose worker died look expired. So claim-expired-leases.lua, which counts
-- deliveries, takes the task with its new permit.
local function leaveForRecovery(entry, request)
  leaseNewEntries(STREAMS.a, #grantedIds + 100)
  redis.call('XCLAIM', STREAMS.a, args.group, args.consumer, 0, entry,
    'TIME', 1, 'RETRYCOUNT', request.deliveries, 'JUSTID')
  request.granted, request.deliveries = true, nil
end

-- Adds what the worker must know of a permit to the fields of its task's entry. Returns whether the delivery
-- then needs details.
local function describePermit(fields, request, bucket, rule)
  if bucket.override and rule.period > 0 then
    table.insert(fields, 'usage_millis')
    table.insert(fields, string.format('%.0f', rule.period / 1000))
  end
  local count = #fields
  fields[count + 1], fields[count + 2] = 'priority', request.lane
  if isFairnessBucket(request.gate) then
    fields[count + 3], fields[count + 4] = 'unlimited', '1'
  end
  return count > 4 or request.lane ~= 'n'
end

function grantPermit(id, request, member, bucket, rule, totalName)
  local _, fields = readHeldMessage(id)
  if not fields then
    -- Someone has deleted the task's message by hand.
    removePermitRequest(id)
    redis.call('HDEL', keys.index, id)
    return
  end
  local needsDetails = describePermit(fields, request, bucket, rule)
  local entry = redis.call('XADD', STREAMS.a, '*', unpack(fields))
  local receipt, count = 'a' .. entry, #grantedIds + 1
  grantedIds[count], grantedMembers[count] = id, member
  grantedLocations[2 * count - 1], grantedLocations[2 * count] = id, receipt

  charge(bucket, rule, request)
  bucket.holder, request.permit = rule.concurrency == 1 and id or nil, true
  if totalName then
    chargeTotal(id, request, totalName)
  end
  savePermitRequest(id, request)

  if request.deliveries then
    leaveForRecovery(entry, request)
  elseif needsDetails then
    deliver(receipt, toMap(fields), 1)
  else
    unlimited[#unlimited + 1] = fields[7] and delivered
    deliverUsual(receipt, id, fields[2])
  end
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
