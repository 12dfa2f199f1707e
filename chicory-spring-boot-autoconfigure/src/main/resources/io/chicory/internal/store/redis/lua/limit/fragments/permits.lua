-- A limited task has a ticket from enqueue until it ends: its gate, cost, lane and turn, and
-- whether it holds a permit.
local function savePermitRequest(id, request)
  redis.call('HSET', LIMITS, 't' .. id, cmsgpack.pack(request))
end

local function newPermitRequest(name, rule, cost, lane)
  local bucket = loadBucket(name, rule)
  anyBuckets, bucket.tickets = true, bucket.tickets + 1
  return { gate = name, cost = tonumber(cost), lane = lane }
end

local function throttledMember(id, request)
  return request.gate .. string.format('\n%d%016.0f', RANKS[request.lane], request.turn) .. id
end

-- Puts a task whose message is held in its line. One that was there before keeps its turn.
local function throttle(id, request)
  local bucket = loadBucket(request.gate)
  if not request.turn then
    bucket.turn = math.max(bucket.turn + 1, NOW_MICROS)
    request.turn = bucket.turn
  end
  redis.call('ZADD', THROTTLED, 0, throttledMember(id, request))
  redis.call('HSET', INDEX, id, 'P')
  savePermitRequest(id, request)
end

local function useOf(id, request, at, calls, cost)
  return request.gate .. string.format('\n%016.0f %d %.0f ', at, calls, cost) .. id
end

-- A use counts from its admission, but its period begins only here, once the task is known to
-- have started. So a slow start cannot put two periods' tasks in one window.
local function beginUse(id, request)
  if request.unbegun then
    loadBucket(request.gate)
    redis.call('ZADD', USES, 0, useOf(id, request, NOW_MICROS, 1, request.cost))
    request.unbegun, request.begunAt = nil, NOW_MICROS
  end
end

local function refundUse(request)
  if request.unbegun then
    local bucket = loadBucket(request.gate)
    bucket.calls, bucket.spent, request.unbegun = bucket.calls - 1, bucket.spent - request.cost, nil
  end
end

-- A refund goes to the window that was charged, and an excess to the present one.
local function correctUse(id, request, cost)
  local bucket = loadBucket(request.gate)
  if request.begunAt and cost > request.cost then
    redis.call('ZADD', USES, 0, useOf(id, request, NOW_MICROS, 0, cost - request.cost))
  elseif request.begunAt and redis.call('ZREM', USES, useOf(id, request, request.begunAt, 1, request.cost)) == 1 then
    redis.call('ZADD', USES, 0, useOf(id, request, request.begunAt, 1, cost))
  else
    return
  end
  bucket.spent, request.begunAt = bucket.spent + cost - request.cost, nil
end

local function returnPermit(id, request)
  if request.permit then
    local bucket = loadBucket(request.gate)
    beginUse(id, request)
    bucket.running, request.permit, request.begunAt, request.granted = bucket.running - 1, nil, nil, nil
  end
end

local function removePermitRequest(id)
  local request = permitRequestOf(id)
  if request then
    local bucket = loadBucket(request.gate)
    returnPermit(id, request)
    bucket.tickets, bucket.holder = bucket.tickets - 1, bucket.holder ~= id and bucket.holder or nil
    redis.call('HDEL', LIMITS, 't' .. id)
    if request.turn then
      redis.call('ZREM', THROTTLED, throttledMember(id, request))
    end
  end
end
