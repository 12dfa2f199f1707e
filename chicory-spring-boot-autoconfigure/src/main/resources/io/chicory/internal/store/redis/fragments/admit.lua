-- Lets tasks through their gates, as a worker has slots for them.
-- ARGV: the name and rule of each limit that this worker has in the queue
for _ = 1, OWN_LIMITS do
  local name = nextArg()
  ownRules[name] = nextArg()
end
-- Admitting a task and settling it take ten times as long as for a plain one.
local reviewsLeft = 32

local function wakeGates()
  for _, name in ipairs(redis.call('ZRANGEBYSCORE', GATES, 0, NOW_MS, 'LIMIT', 0, 64)) do
    if string.find(name, '\t') then
      gateOf(name)
    else
      redis.call('ZREM', GATES, name)
    end
  end
  reviewChanged()
end

local function letThrough(id, ticket)
  local gate = gateOf(ticket.gate)
  local _, _, per, concurrency = ruleOf(gate)
  local _, fields = heldEntry(id)
  table.insert(fields, 'priority')
  table.insert(fields, ticket.lane)
  local entry = redis.call('XADD', LANES.a, '*', unpack(fields))
  readNew(LANES.a, 100)
  redis.call('HSET', INDEX, id, 'a' .. entry)
  redis.call('HDEL', HELD, id)
  redis.call('ZREM', PARKED, placeInLine(id, ticket))

  gate.running, gate.holder, ticket.permit = gate.running + 1, concurrency == 1 and id or nil, true
  if per > 0 then
    gate.calls, gate.spent, ticket.unbegun = gate.calls + 1, gate.spent + ticket.cost, true
  end
  if ticket.deliveries then
    -- Its worker died. It goes back to recovery, which counts deliveries, with its new permit.
    redis.call('XCLAIM', LANES.a, GROUP, CONSUMER, 0, entry, 'TIME', 1, 'RETRYCOUNT', ticket.deliveries, 'JUSTID')
    ticket.granted, ticket.deliveries = true, nil
  else
    deliver('a' .. entry, toMap(fields), 1)
  end
  saveTicket(id, ticket)
end

-- Takes tasks of one priority that joined their lines up to a time in epoch ms, oldest first.
local function admit(wanted, lane, upTo)
  while delivered < wanted and deliveredBytes <= FETCH_BYTES and reviewsLeft > 0 do
    local name = redis.call('ZRANGEBYSCORE', GATES, openScore(lane, 0), openScore(lane, math.min(upTo, 9e13)), 'LIMIT', 0, 1)[1]
    if not name then
      return
    end
    reviewsLeft = reviewsLeft - 1
    local id, ticket = review(name)
    if id then
      letThrough(id, ticket)
      review(name)
    end
  end
end

local function hasOpenGates()
  return hasGates() and redis.call('ZCOUNT', GATES, '-inf', '(0') > 0
end

local function oldestReady(stream)
  local group = groupOf(stream)
  local first = redis.call('XRANGE', stream, '(' .. (group and group['last-delivered-id'] or '0-0'), '+', 'COUNT', 1)[1]
  return first and tonumber(string.match(first[1], '^%d+')) or math.huge
end

-- Takes a lane's tasks from its gates and from its stream, by age. When the reviews run out, gates of
-- this priority may still be open, so the worker comes back for more at once.
local function admitBeside(lane, anyInStream, wanted, readStream)
  if anyInStream then
    admit(wanted, lane, oldestReady(LANES[lane]))
  end
  if reviewsLeft > 0 then
    readStream()
  end
  admit(wanted, lane, math.huge)
  return reviewsLeft > 0
end

-- Returns the milliseconds until a gate needs a worker, or -1.
local function nextGateDue()
  local alarm = redis.call('ZRANGEBYSCORE', GATES, 0, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  return reviewsLeft == 0 and 0 or alarm and math.max(0, math.min(alarm - NOW_MS, 86400000)) or -1
end
