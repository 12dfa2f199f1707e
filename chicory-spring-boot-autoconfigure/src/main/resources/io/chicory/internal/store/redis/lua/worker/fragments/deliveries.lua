-- Collects the deliveries that a script returns to its worker. They go back as parallel lists, which
-- costs Redis less than a record for each.
--
-- @include queue/fragments/parsing
-- @include queue/fragments/streams
-- @keys index
--
-- @record Deliveries
-- @field receipts   string             The receipts, with a space between each two.
-- @field indexKeys  string[]           What the index holds each entry under, or '' if it is not in the index.
-- @field messages   string[]
-- @field unlimited  number[]           The positions, from 0, of the tasks that were admitted by a fairness key.
-- @field details    DeliveryDetails[]  A first delivery with the priority of its stream needs none.
--                                      The admitted stream's priority is normal.
--
-- @record DeliveryDetails
-- @field position       number   Which delivery this describes, from 0.
-- @field priority       string
-- @field deliveryCount  number
-- @field unknownSince   number?  When a worker first did not know the task, in epoch ms.
-- @field usageMillis    number?  The period of the permit, if the task's limit key has a rule of its own.

local delivered, deliveredBytes = 0, 0
-- Whether any delivery may be missing from the index. A task that has just been admitted is not.
local anyUnchecked = false
local receipts, indexKeys, messages, deliveryDetails, unlimited = {}, {}, {}, {}, {}

-- An entry with no data field is unreadable. All its fields become its message, so its dead letter loses nothing.
local function messageOf(fields)
  return fields.data or cjson.encode({ entry_without_data = fields })
end

local function deliver(receipt, fields, deliveryCount)
  local unknownSince = tonumber(string.match(fields.unknown_since or '', '^%d+$')) or 0
  deliveryDetails[#deliveryDetails + 1] = DeliveryDetails { position = delivered, deliveryCount = deliveryCount,
    priority = priorityOf(string.sub(receipt, 1, 1), fields), unknownSince = unknownSince > 0 and unknownSince,
    usageMillis = tonumber(string.match(fields.usage_millis or '', '^%d+$')) }
  unlimited[#unlimited + 1] = fields.unlimited and delivered or nil
  delivered, anyUnchecked = delivered + 1, true
  receipts[delivered], indexKeys[delivered], messages[delivered] = receipt, fields.task_id or '', messageOf(fields)
  deliveredBytes = deliveredBytes + #messages[delivered]
end

-- Delivers a task that needs no details.
local function deliverUsual(receipt, id, message, isUnlimited)
  if isUnlimited then
    unlimited[#unlimited + 1] = delivered
  end
  delivered = delivered + 1
  receipts[delivered], indexKeys[delivered], messages[delivered] = receipt, id, message
  deliveredBytes = deliveredBytes + #message
end

-- Delivers entries that have just been leased from one stream, and returns the id of the last.
local function deliverNewEntries(code, entries)
  for i = 1, #entries do
    local receipt, fields = code .. entries[i][1], entries[i][2]
    if fields[1] == 'data' and fields[3] == 'task_id' and not fields[5] then
      deliverUsual(receipt, fields[4], fields[2])
    else
      deliver(receipt, toMap(fields), 1)
    end
  end
  anyUnchecked = anyUnchecked or entries[1] ~= nil
  return entries[1] and entries[#entries][1]
end

-- Returns the Deliveries and their receipts. An entry that another program added joins the index here,
-- unless its id is taken.
local function collectDeliveries()
  local locations = anyUnchecked and redis.call('HMGET', keys.index, unpack(indexKeys))
  for i = 1, locations and delivered or 0 do
    local id = indexKeys[i]
    if locations[i] ~= receipts[i]
        and (locations[i] or id == '' or #id > 1024 or redis.call('HSETNX', keys.index, id, receipts[i]) == 0) then
      indexKeys[i] = ''
    end
  end
  local joined = table.concat(receipts, ' ')
  return Deliveries { receipts = joined, indexKeys = indexKeys, messages = messages, unlimited = unlimited,
    details = deliveryDetails }, joined
end
