-- The start of every script that a worker runs.
-- ARGV: the consumer
local CONSUMER = nextArg()

-- At maxmemory, Redis lets a script that has begun to write go on, so a worker can drain a full server.
redis.call('XACK', LANES.n, GROUP, '0-0')

-- An entry with no data field is unreadable, and keeps all that it did have.
local function dataOf(fields)
  return fields.data or cjson.encode({ entry_without_data = fields })
end

local function priorityOf(lane, fields)
  return (lane == 's' or lane == 'a') and fields.priority or lane
end

-- Reads new entries. The group starts at 0, so that it gets what was added before it existed.
local function readNew(stream, count)
  local reply = redis.pcall('XREADGROUP', 'GROUP', GROUP, CONSUMER, 'COUNT', count, 'STREAMS', stream, '>')
  if reply and reply.err then
    if not string.find(reply.err, 'NOGROUP') then
      error(reply.err)
    end
    redis.call('XGROUP', 'CREATE', stream, GROUP, '0')
    return readNew(stream, count)
  end
  return reply and reply[1][2] or {}
end

-- Adds to a reply the six values of each { receipt, fields, delivery count }. An entry from
-- another program joins the index here, unless its id is taken.
local function describe(reply, taken)
  if #taken == 0 then
    return
  end
  local ids = {}
  for i, delivery in ipairs(taken) do
    ids[i] = delivery[2].task_id or ''
  end
  local places = redis.call('HMGET', INDEX, unpack(ids))
  for i, delivery in ipairs(taken) do
    local receipt, fields, id = delivery[1], delivery[2], ids[i]
    local indexed = places[i] == receipt
      or (not places[i] and #id > 0 and #id <= 1024 and redis.call('HSETNX', INDEX, id, receipt) == 1)
    local n = #reply
    reply[n + 1] = receipt
    reply[n + 2] = indexed and id or ''
    reply[n + 3] = priorityOf(string.sub(receipt, 1, 1), fields)
    reply[n + 4] = dataOf(fields)
    reply[n + 5] = delivery[3]
    reply[n + 6] = tonumber(string.match(fields.unknown_since or '', '^%d+$')) or 0
  end
end
