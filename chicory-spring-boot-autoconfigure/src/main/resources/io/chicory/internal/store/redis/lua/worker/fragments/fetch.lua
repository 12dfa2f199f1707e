-- Leases ready tasks to a worker, by priority and then by age.
--
-- @include worker/fragments/leases
-- @include worker/fragments/deliveries

-- An entry's size shows only once it is leased, so a fetch goes in small reads and stops past a size.
local MAX_FETCH_BYTES, READ_SIZE = 1048576, 32

local function canDeliverMore(wanted)
  return delivered < wanted and deliveredBytes <= MAX_FETCH_BYTES
end

-- Returns the id of the last entry that it took, if it took any.
local function fetchFromStream(code, wanted)
  local last
  while canDeliverMore(wanted) do
    -- This many more fit, if they are of the same size as those so far.
    local room = deliveredBytes > 0 and math.ceil((MAX_FETCH_BYTES + 1 - deliveredBytes) * delivered / deliveredBytes)
    local count = math.min(wanted - delivered, READ_SIZE, room or READ_SIZE)
    local entries = leaseNewEntries(STREAMS[code], count)
    last = deliverNewEntries(code, entries) or last
    if #entries < count then
      break
    end
  end
  return last
end

-- Fetches up to a number of tasks. If that empties the queue, returns for each ready stream the entry id
-- after which an idle worker should watch it. Otherwise returns an empty list.
-- Where buckets are open, the caller gives admitInTurns from admission.lua.
-- Where tasks have been released, the caller gives fetchReleased from fetch-released.lua.
local function fetch(wanted, admitInTurns, fetchReleased)
  local cursors = {}
  for i, code in ipairs(READY_STREAMS) do
    if fetchReleased and code ~= 'h' then
      cursors[1] = fetchReleased(code, wanted) or cursors[1]
    end
    local anyInStream = delivered < wanted and redis.call('XLEN', STREAMS[code]) > 0
    if admitInTurns and not admitInTurns(code, anyInStream, wanted) then
      return {}
    end
    cursors[i] = not anyInStream and '0-0' or fetchFromStream(code, wanted)
    if not canDeliverMore(wanted) then
      return {}
    end
  end
  for i, code in ipairs(READY_STREAMS) do
    cursors[i] = cursors[i] or groupInfo(STREAMS[code])['last-delivered-id']
  end
  return cursors
end
