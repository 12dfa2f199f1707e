-- A gate is one limit for one key, named '<limit>\t<key>'. Its tasks wait in a line, and cost
-- nothing until the gate is reviewed: when one of them moves, or when its alarm is due.
--   LIMITS  'g<gate>': its rule and counts;  't<id>': a task's ticket (both MessagePack)
--   PARKED  '<gate>\n<rank><turn><id>', so that a gate's line is a range of members
--   USES    '<gate>\n<time> <calls> <cost> <id>': what counts against a rate, oldest first
--   GATES   an open gate has a negative score, by priority and then age; a closed one has its
--           alarm in epoch ms, as has a paused limit under its bare name
local RANKS, NOW_MS = { h = 1, n = 2, l = 3 }, math.floor(NOW_MICROS / 1000)

-- The caller's own rules, by limit. For any other limit a gate keeps the rule it last had.
local ownRules = {}
local loadedGates, changedGates, soonestGate = {}, {}, nil
local anyGates

local function hasGates()
  if anyGates == nil then
    anyGates = redis.call('EXISTS', LIMITS, GATES) > 0
  end
  return anyGates
end

local function openScore(lane, millis)
  return string.format('%.0f', (RANKS[lane] - 4) * 1e14 + millis)
end

local function gateOf(name, rule)
  local gate = loadedGates[name]
  if not gate then
    local stored = redis.call('HGET', LIMITS, 'g' .. name)
    gate = stored and cmsgpack.unpack(stored) or { rule = rule or '0 0 0 0', tickets = 0, running = 0, calls = 0, spent = 0, turn = 0 }
    gate.rule = ownRules[string.match(name, '^[^\t]*')] or gate.rule
    loadedGates[name] = gate
  end
  changedGates[name] = true
  return gate
end

-- Returns calls and cost in a period, the period in microseconds, and the concurrency; 0 is no bound.
local function ruleOf(gate)
  local rate, cost, per, concurrency = string.match(gate.rule, '^(%d+) (%d+) (%d+) (%d+)')
  return tonumber(rate), tonumber(cost), per * 1000, tonumber(concurrency)
end

local function ticketOf(id)
  local stored = hasGates() and redis.call('HGET', LIMITS, 't' .. id)
  return stored and cmsgpack.unpack(stored)
end

local function firstIn(key, name)
  local member = redis.call('ZRANGEBYLEX', key, '[' .. name .. '\n', '(' .. name .. '\v', 'LIMIT', 0, 1)[1]
  return member and string.sub(member, #name + 2)
end

local function nextGateWithALine(limit, after)
  return string.match(redis.call('ZRANGEBYLEX', PARKED, '[' .. after .. '\v', '(' .. limit .. '\n', 'LIMIT', 0, 1)[1] or '', '^([^\n]*)\n')
end

-- Forgets uses that have left the window, a bounded number. Returns the time of the oldest that remains.
local function forgetUses(name, gate, per)
  for forgotten = 0, 32 do
    local use = (gate.calls > 0 or gate.spent > 0) and firstIn(USES, name)
    if not use then
      return nil
    end
    local at, calls, cost = string.match(use, '^(%d+) (%d) (%d+)')
    if at + per > NOW_MICROS or forgotten == 32 then
      return tonumber(at)
    end
    redis.call('ZREM', USES, name .. '\n' .. use)
    gate.calls, gate.spent = gate.calls - calls, gate.spent - cost
  end
end

-- Where one task runs at a time, a task that has begun keeps its turn until it ends.
local function nextInLine(name, gate, concurrency)
  if gate.holder and concurrency == 1 then
    return redis.call('HGET', INDEX, gate.holder) == 'P' and gate.holder
  end
  local first = firstIn(PARKED, name)
  return first and string.sub(first, 18)
end

-- Opens a gate or sets its alarm, and stores it. Returns the id and ticket of a task that may pass.
local function review(name)
  local gate = gateOf(name)
  local rate, cost, per, concurrency = ruleOf(gate)
  local oldest = forgetUses(name, gate, per)
  local id = nextInLine(name, gate, concurrency)
  local ticket = id and ticketOf(id)
  local position, open
  if not ticket or (rate > 0 and gate.calls >= rate) or (cost > 0 and gate.spent + math.min(ticket.cost, cost) > cost) then
    position = oldest and math.ceil((oldest + per) / 1000)
  elseif concurrency == 0 or gate.running < concurrency then
    local pausedUntil = tonumber(redis.call('ZSCORE', GATES, string.match(name, '^[^\t]*'))) or 0
    open = pausedUntil <= NOW_MS
    position = open and openScore(ticket.lane, math.floor(ticket.turn / 1000)) or pausedUntil
  end

  if not position then
    redis.call('ZREM', GATES, name)
  elseif redis.call('ZADD', GATES, 'CH', position, name) == 1 then
    soonestGate = math.min(soonestGate or math.huge, open and 0 or position)
  end
  if gate.tickets == 0 and not oldest then
    redis.call('HDEL', LIMITS, 'g' .. name)
  else
    redis.call('HSET', LIMITS, 'g' .. name, cmsgpack.pack(gate))
  end
  changedGates[name] = nil
  return open and id, ticket
end

local function reviewChanged()
  for name in pairs(changedGates) do
    review(name)
  end
end

-- Ends every script that has moved a ticket. Workers need to hear only of a gate that is still
-- open, or of an alarm that is now the first.
local function saveGates()
  reviewChanged()
  local first = soonestGate and tonumber(redis.call('ZRANGE', GATES, 0, 0, 'WITHSCORES')[2])
  if first and (first == soonestGate or (first < 0 and soonestGate == 0)) then
    redis.pcall('PUBLISH', SIGNALS, 'due')
  end
end
