-- Settles any deliveries, one by one. As in finish.lua, each way writes its consequence first and
-- removes the entry after.

-- An entry that is not in the index takes its own id if that is free.
local function indexKey(s)
  if s.key ~= '' then
    return s.key
  end
  return locate(s.id) and s.id .. '~' .. s.receipt or s.id
end

-- Each way reads its own arguments, and returns what to do if the lease holds.
local settlements = {}

-- ARGV: task id, result
function settlements.finish(s)
  local id, result = nextArg(), nextArg()
  local key = resultKey(result)
  return function()
    storeResult(id, key, result)
    s.ended = s.key ~= ''
    onTaskEnded(s.key, s.outcome or result)
  end
end

-- Finishes a child. ARGV: the outcome for its parent, then as for finish
function settlements.report(s)
  s.outcome = nextArg()
  return settlements.finish(s)
end

local function releasePermit(key)
  local request = permitRequestOf(key)
  if request then
    returnPermit(key, request)
    savePermitRequest(key, request)
  end
end

-- ARGV: task id, seconds, 'R' and the new message or 'S' and the time since which it is unknown
function settlements.delay(s)
  s.id = nextArg()
  local due, state, detail = NOW + nextArg(), nextArg(), nextArg()
  return function(fields)
    local key, retry = indexKey(s), state == 'R'
    delay(key, priorityOf(s.lane, fields), retry and '' or detail, retry and detail or dataOf(fields), due)
    redis.call('HSET', INDEX, key, state)
    releasePermit(key)
  end
end

local function move(s, fields, lane, unknownSince)
  local moved = { 'data', dataOf(fields), 'task_id', s.key, 'priority', priorityOf(s.lane, fields) }
  if unknownSince then
    moved[7], moved[8] = 'unknown_since', unknownSince
  end
  local entry = redis.call('XADD', STREAMS[lane], '*', unpack(moved))
  if s.key ~= '' then
    redis.call('HSET', INDEX, s.key, lane .. entry)
  end
  return entry
end

-- A stream grows only at its end, so the high lane is what keeps a task ahead of the backlog.
-- ARGV: 1 if it had begun
function settlements.back(s)
  local begun = nextArg() == '1'
  return function(fields)
    local request, unknownSince = permitRequestOf(s.key), not begun and fields.unknown_since
    if not request then
      move(s, fields, 'h', unknownSince)
      return
    end
    if not begun then
      refundUse(request)
    end
    returnPermit(s.key, request)
    hold(s.key, request.lane, unknownSince or '', dataOf(fields))
    throttle(s.key, request)
  end
end

-- What it waits for may have come while it was unwinding. ARGV: the deadline in epoch seconds
function settlements.suspend(s)
  local deadline = nextArg()
  return function(fields)
    hold(s.key, priorityOf(s.lane, fields), '', dataOf(fields))
    releasePermit(s.key)
    if redis.call('HEXISTS', WORKFLOW_LINKS, 'w' .. s.key) == 1 then
      redis.call('ZADD', WAITING, deadline, '#' .. s.key)
      redis.call('HSET', INDEX, s.key, 'W')
    else
      makeReady(s.key)
    end
  end
end

-- ARGV: task id, gate, rule, cost
function settlements.throttle(s)
  s.id = nextArg()
  local bucket, rule, cost = nextArg(), nextArg(), nextArg()
  return function(fields)
    local key = indexKey(s)
    removePermitRequest(key)
    local request = newPermitRequest(bucket, rule, cost, priorityOf(s.lane, fields))
    local millis, number = string.match(s.entry, '^(%d+)-(%d+)')
    request.turn = math.min(tonumber(millis), NOW_MS) * 1000 + math.min(tonumber(number), 999)
    hold(key, request.lane, '', dataOf(fields))
    throttle(key, request)
  end
end

-- ARGV: the real cost or '', the ms to pause the limit for
function settlements.charge(s)
  local cost, pause = tonumber(nextArg()), tonumber(nextArg())
  s.goesOn = true
  return function()
    local request = permitRequestOf(s.key)
    if not request then
      return
    end
    beginUse(s.key, request)
    if cost then
      correctUse(s.key, request, cost)
    end
    if pause > 0 then
      redis.call('ZADD', DUE_BUCKETS, 'GT', NOW_MS + 1 + pause, string.match(request.gate, '^[^\t]*'))
    end
    savePermitRequest(s.key, request)
  end
end

function settlements.start(s)
  return function(fields)
    local entry = move(s, fields, 's')
    readNew(STREAMS.s, 100)
    return 's' .. entry
  end
end

-- ARGV: task id, name, retries, error, trace, result
function settlements.bury(s)
  s.id = nextArg()
  local letter = { id = s.id }
  letter.name, letter.retries, letter.error, letter.trace = nextArg(), nextArg(), nextArg(), nextArg()
  local result = nextArg()
  local key = resultKey(result)
  return function(fields)
    letter.data, letter.priority = dataOf(fields), priorityOf(s.lane, fields)
    addDeadLetter(indexKey(s), letter)
    storeResult(s.id, key, result)
    onTaskEnded(s.key, hasWorkflowLinks() and '{"state":"DEAD_LETTERED","error":' .. cjson.encode(letter.error) .. ',"traceback":'
      .. cjson.encode(letter.trace) .. '}', true)
  end
end

local function apply(s, action)
  local stream = STREAMS[s.lane]
  if not isLeased(stream, s.entry, CONSUMER) then
    return LEASE_LOST
  end
  local fields = s.way ~= 'finish' and s.way ~= 'report' and not s.goesOn and readEntry(stream, s.entry)
  if fields == nil then
    return LEASE_LOST
  end
  return action(fields) or APPLIED
end

-- ARGV for each settlement: its way, the receipt, the index key, then the way's own
-- Returns for each: '+', '-', the new receipt of a start, or '!' and Redis's error.
local function settle(count)
  local results, settled, ended = {}, {}, {}
  for i = 1, count do
    local s = {}
    s.way, s.receipt, s.key = nextArg(), nextArg(), nextArg()
    s.lane, s.entry = splitPrefix(s.receipt)
    local ok, result = pcall(apply, s, settlements[s.way](s))
    results[i] = ok and result or '!' .. reasonOf(result)
    if ok and result ~= LEASE_LOST and not s.goesOn then
      settled[s.lane] = settled[s.lane] or {}
      table.insert(settled[s.lane], s.entry)
      ended[#ended + 1] = s.ended and s.key or nil
    end
  end
  for lane, entries in pairs(settled) do
    redis.call('XDEL', STREAMS[lane], unpack(entries))
    redis.call('XACK', STREAMS[lane], GROUP, unpack(entries))
  end
  if #ended > 0 then
    redis.call('HDEL', INDEX, unpack(ended))
  end
  notifyOfEarlierDelay()
  return results
end
