-- The start of every script that a worker runs.
-- ARGV: the consumer
local CONSUMER = nextArg()

-- At maxmemory, Redis lets a script that has begun to write go on, so a worker can drain a full server.
redis.call('XACK', STREAMS.n, GROUP, '0-0')

-- An entry with no data field is unreadable, and keeps all that it did have.
local function dataOf(fields)
  return fields.data or cjson.encode({ entry_without_data = fields })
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

-- XCLAIM alone would take a lease back from its new owner. Redis 7 answers with nothing for an
-- entry that someone has deleted.
local function renewLease(stream, entry)
  return isLeased(stream, entry, CONSUMER) and redis.call('XCLAIM', stream, GROUP, CONSUMER, 0, entry, 'JUSTID')[1]
end

local delivered, deliveredBytes, receipts, taskIds, messages, notes = 0, 0, {}, {}, {}, {}

local function deliver(receipt, fields, count)
  local n = #notes
  notes[n + 1], notes[n + 2], notes[n + 3] = delivered, priorityOf(string.sub(receipt, 1, 1), fields), count
  notes[n + 4] = tonumber(string.match(fields.unknown_since or '', '^%d+$')) or 0
  delivered = delivered + 1
  receipts[delivered], taskIds[delivered], messages[delivered] = receipt, fields.task_id or '', dataOf(fields)
  deliveredBytes = deliveredBytes + #messages[delivered]
end

-- Delivers what readNew gave, and returns the id of the last entry.
local function deliverNew(lane, entries)
  for i = 1, #entries do
    local receipt, list = lane .. entries[i][1], entries[i][2]
    if list[1] == 'data' and list[3] == 'task_id' and not list[5] then
      delivered = delivered + 1
      receipts[delivered], taskIds[delivered], messages[delivered] = receipt, list[4], list[2]
      deliveredBytes = deliveredBytes + #list[2]
    else
      deliver(receipt, toMap(list), 1)
    end
  end
  return entries[1] and entries[#entries][1]
end

-- Returns the receipts with spaces between, the index keys or '', the messages, and notes. A note
-- is a position from 0, the priority, the delivery count and the time since which the task is
-- unknown or 0; a first delivery with its lane's priority needs none.
-- An entry from another program joins the index here, unless its id is taken.
local function deliveries()
  local locations = delivered > 0 and redis.call('HMGET', INDEX, unpack(taskIds))
  for i = 1, delivered do
    local id = taskIds[i]
    if locations[i] ~= receipts[i]
        and (locations[i] or id == '' or #id > 1024 or redis.call('HSETNX', INDEX, id, receipts[i]) == 0) then
      taskIds[i] = ''
    end
  end
  return { table.concat(receipts, ' '), taskIds, messages, notes }
end
