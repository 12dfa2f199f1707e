-- The start of every script that works on one queue.
-- KEYS: the lanes high, normal, low, started and admitted, then the others in the order below;
--       after those, the script's own
-- ARGV: the consumer group, the queue's signal channel; after those, the script's own
--
-- A receipt is a lane's letter and an entry's id. The index maps a task's id to its receipt,
-- to 'S' (scheduled), 'R' (retry), 'P' (parked) or 'W' (waiting), or to 'd' and a dead letter's id.
local LANES = { h = KEYS[1], n = KEYS[2], l = KEYS[3], s = KEYS[4], a = KEYS[5] }
local READY, ALL = { 'h', 'n', 'l' }, { 'h', 'n', 'l', 's', 'a' }
local DELAYED, HELD, INDEX, DEAD, OUTCOMES, ATTENDED, UNIQUE, LIMITS, PARKED, USES, GATES = unpack(KEYS, 6, 16)
local WAITING, FLOWS, ERRANDS, APPROVALS, PAUSED, MEMO = unpack(KEYS, 17, 22)
local GROUP, SIGNALS = ARGV[1], ARGV[2]

local lastArg, lastKey = 2, 22

local function nextArg()
  lastArg = lastArg + 1
  return ARGV[lastArg]
end

-- Passes over some arguments, and returns the position before them.
local function skipArgs(count)
  lastArg = lastArg + count
  return lastArg - count
end

local function nextKey()
  lastKey = lastKey + 1
  return KEYS[lastKey]
end

local time = redis.call('TIME')
local NOW = time[1] + time[2] / 1e6
local NOW_MICROS = time[1] * 1e6 + time[2]

-- Lua would print only 14 digits.
local function score(seconds)
  return string.format('%.6f', seconds)
end

local function toMap(list)
  local map = {}
  for i = 1, #list, 2 do
    map[list[i]] = list[i + 1]
  end
  return map
end

local function split(receipt)
  return string.sub(receipt, 1, 1), string.sub(receipt, 2)
end

-- An entry that has been started, admitted or given back has left its priority's lane.
local function priorityOf(lane, fields)
  return lane ~= 'n' and lane ~= 'l' and string.match(fields.priority or '', '^[hnl]$') or lane
end

-- Returns an entry's fields, or nil if it is gone.
local function readEntry(stream, entry)
  local found = redis.call('XRANGE', stream, entry, entry)[1]
  return found and toMap(found[2])
end

-- Tells whether a leased entry is this consumer's, or anyone's if none is given.
local function isLeased(stream, entry, consumer)
  local pending = redis.pcall('XPENDING', stream, GROUP, entry, entry, 1)
  if pending.err and not string.find(pending.err, 'NOGROUP') then
    error(pending.err)
  end
  return pending[1] ~= nil and (consumer == nil or pending[1][2] == consumer)
end

-- Returns what XINFO says of the group, or nil if the stream or the group is missing.
local function groupOf(stream)
  if redis.call('EXISTS', stream) == 1 then
    for _, group in ipairs(redis.call('XINFO', 'GROUPS', stream)) do
      group = toMap(group)
      if group.name == GROUP then
        return group
      end
    end
  end
end

local function countStored()
  local count = redis.call('ZCARD', DELAYED) + redis.call('ZCARD', PARKED) + redis.call('ZCARD', WAITING)
    + redis.call('XLEN', DEAD)
  for _, lane in ipairs(ALL) do
    count = count + redis.call('XLEN', LANES[lane])
  end
  return count
end

-- Returns where the index says a task is, provided that it is still there.
local function whereIs(id)
  local place = redis.call('HGET', INDEX, id)
  if place == 'S' or place == 'R' then
    return redis.call('ZSCORE', DELAYED, '#' .. id) and place
  elseif place == 'P' or place == 'W' then
    return redis.call('HEXISTS', HELD, id) == 1 and place
  elseif place then
    local lane, entry = split(place)
    return readEntry(LANES[lane] or DEAD, entry) and place
  end
end
