-- The start of every script that works on one queue.
-- KEYS: the lanes high, normal, low, started and admitted, then the others in the order below;
--       after those, the script's own
-- ARGV: the consumer group, the queue's signal channel; after those, the script's own
--
-- A receipt is a lane's letter and an entry's id. The index maps a task's id to its receipt,
-- to 'S' (scheduled), 'R' (retry), 'P' (parked) or 'W' (waiting), or to 'd' and a dead letter's id.
local STREAMS = { h = KEYS[1], n = KEYS[2], l = KEYS[3], s = KEYS[4], a = KEYS[5] }
local READY_STREAMS, ALL_STREAMS = { 'h', 'n', 'l' }, { 'h', 'n', 'l', 's', 'a' }
local DELAYED, HELD, INDEX, DEAD, PENDING_RESULTS, ATTENDED, UNIQUE, LIMITS, THROTTLED, USES, DUE_BUCKETS = unpack(KEYS, 6, 16)
local WAITING, WORKFLOW_LINKS, FOLLOW_UPS, APPROVALS, PAUSED, REPLY_CACHE = unpack(KEYS, 17, 22)
local GROUP, CHANNEL = ARGV[1], ARGV[2]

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

local function splitPrefix(receipt)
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
local function groupInfo(stream)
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
  local count = redis.call('ZCARD', DELAYED) + redis.call('ZCARD', THROTTLED) + redis.call('ZCARD', WAITING)
    + redis.call('XLEN', DEAD)
  for _, lane in ipairs(ALL_STREAMS) do
    count = count + redis.call('XLEN', STREAMS[lane])
  end
  return count
end

-- Returns where the index says a task is, provided that it is still there.
local function locate(id)
  local location = redis.call('HGET', INDEX, id)
  if location == 'S' or location == 'R' then
    return redis.call('ZSCORE', DELAYED, '#' .. id) and location
  elseif location == 'P' or location == 'W' then
    return redis.call('HEXISTS', HELD, id) == 1 and location
  elseif location then
    local lane, entry = splitPrefix(location)
    return readEntry(STREAMS[lane] or DEAD, entry) and location
  end
end
