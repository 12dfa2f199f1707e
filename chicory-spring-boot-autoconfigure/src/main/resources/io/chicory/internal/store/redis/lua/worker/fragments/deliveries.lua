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
-- @field details    DeliveryDetails[]  A first delivery with the priority of its stream needs none.
--
-- @record DeliveryDetails
-- @field position       number   Which delivery this describes, from 0.
-- @field priority       string
-- @field deliveryCount  number
-- @field unknownSince   number?  When a worker first did not know the task, in epoch ms.

local delivered, deliveredBytes = 0, 0
local receipts, indexKeys, messages, deliveryDetails = {}, {}, {}, {}

-- An entry with no data field is unreadable. All its fields become its message, so its dead letter loses nothing.
local function messageOf(fields)
  return fields.data or cjson.encode({ entry_without_data = fields })
end

local function deliver(receipt, fields, deliveryCount)
  local unknownSince = tonumber(string.match(fields.unknown_since or '', '^%d+$')) or 0
  deliveryDetails[#deliveryDetails + 1] = DeliveryDetails { position = delivered, deliveryCount = deliveryCount,
    priority = priorityOf(string.sub(receipt, 1, 1), fields), unknownSince = unknownSince > 0 and unknownSince }
  delivered = delivered + 1
  receipts[delivered], indexKeys[delivered], messages[delivered] = receipt, fields.task_id or '', messageOf(fields)
  deliveredBytes = deliveredBytes + #messages[delivered]
end

-- Delivers entries that have just been leased from one stream, and returns the id of the last.
local function deliverNewEntries(code, entries)
  for i = 1, #entries do
    local receipt, fields = code .. entries[i][1], entries[i][2]
    if fields[1] == 'data' and fields[3] == 'task_id' and not fields[5] then
      -- This is the usual entry, which needs no table of fields and no details.
      delivered = delivered + 1
      receipts[delivered], indexKeys[delivered], messages[delivered] = receipt, fields[4], fields[2]
      deliveredBytes = deliveredBytes + #fields[2]
    else
      deliver(receipt, toMap(fields), 1)
    end
  end
  return entries[1] and entries[#entries][1]
end

-- Returns the Deliveries and their receipts. An entry that another program added joins the index here,
-- unless its id is taken.
local function collectDeliveries()
  local locations = delivered > 0 and redis.call('HMGET', keys.index, unpack(indexKeys))
  for i = 1, delivered do
    local id = indexKeys[i]
    if locations[i] ~= receipts[i]
        and (locations[i] or id == '' or #id > 1024 or redis.call('HSETNX', keys.index, id, receipts[i]) == 0) then
      indexKeys[i] = ''
    end
  end
  local joined = table.concat(receipts, ' ')
  return Deliveries { receipts = joined, indexKeys = indexKeys, messages = messages, details = deliveryDetails }, joined
end
