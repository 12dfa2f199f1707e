-- A limited task has a ticket from enqueue until it ends: its gate, cost, lane and turn, and
-- whether it holds a permit.
local function saveTicket(id, ticket)
  redis.call('HSET', LIMITS, 't' .. id, cmsgpack.pack(ticket))
end

local function newTicket(name, rule, cost, lane)
  local gate = gateOf(name, rule)
  anyGates, gate.tickets = true, gate.tickets + 1
  return { gate = name, cost = tonumber(cost), lane = lane }
end

local function placeInLine(id, ticket)
  return ticket.gate .. string.format('\n%d%016.0f', RANKS[ticket.lane], ticket.turn) .. id
end

-- Puts a task whose message is held in its line. One that was there before keeps its turn.
local function park(id, ticket)
  local gate = gateOf(ticket.gate)
  if not ticket.turn then
    gate.turn = math.max(gate.turn + 1, NOW_MICROS)
    ticket.turn = gate.turn
  end
  redis.call('ZADD', PARKED, 0, placeInLine(id, ticket))
  redis.call('HSET', INDEX, id, 'P')
  saveTicket(id, ticket)
end

local function useOf(id, ticket, at, calls, cost)
  return ticket.gate .. string.format('\n%016.0f %d %.0f ', at, calls, cost) .. id
end

-- A use counts from its admission, but its period begins only here, once the task is known to
-- have started. So a slow start cannot put two periods' tasks in one window.
local function beginUse(id, ticket)
  if ticket.unbegun then
    gateOf(ticket.gate)
    redis.call('ZADD', USES, 0, useOf(id, ticket, NOW_MICROS, 1, ticket.cost))
    ticket.unbegun, ticket.begunAt = nil, NOW_MICROS
  end
end

local function refundUse(ticket)
  if ticket.unbegun then
    local gate = gateOf(ticket.gate)
    gate.calls, gate.spent, ticket.unbegun = gate.calls - 1, gate.spent - ticket.cost, nil
  end
end

-- A refund goes to the window that was charged, and an excess to the present one.
local function correctUse(id, ticket, cost)
  local gate = gateOf(ticket.gate)
  if ticket.begunAt and cost > ticket.cost then
    redis.call('ZADD', USES, 0, useOf(id, ticket, NOW_MICROS, 0, cost - ticket.cost))
  elseif ticket.begunAt and redis.call('ZREM', USES, useOf(id, ticket, ticket.begunAt, 1, ticket.cost)) == 1 then
    redis.call('ZADD', USES, 0, useOf(id, ticket, ticket.begunAt, 1, cost))
  else
    return
  end
  gate.spent, ticket.begunAt = gate.spent + cost - ticket.cost, nil
end

local function returnPermit(id, ticket)
  if ticket.permit then
    local gate = gateOf(ticket.gate)
    beginUse(id, ticket)
    gate.running, ticket.permit, ticket.begunAt, ticket.granted = gate.running - 1, nil, nil, nil
  end
end

local function dropTicket(id)
  local ticket = ticketOf(id)
  if ticket then
    local gate = gateOf(ticket.gate)
    returnPermit(id, ticket)
    gate.tickets, gate.holder = gate.tickets - 1, gate.holder ~= id and gate.holder or nil
    redis.call('HDEL', LIMITS, 't' .. id)
    if ticket.turn then
      redis.call('ZREM', PARKED, placeInLine(id, ticket))
    end
  end
end
