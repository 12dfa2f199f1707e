-- Sizes show only once entries are leased, so a fetch goes in small reads and stops past this.
local FETCH_BYTES, READ_SIZE = 1048576, 32

-- Returns the id of the last entry that it took, if any.
local function takeNew(lane, wanted)
  local last
  while delivered < wanted and deliveredBytes <= FETCH_BYTES do
    local count = math.min(wanted - delivered, READ_SIZE)
    local entries = readNew(STREAMS[lane], count)
    last = deliverNew(lane, entries) or last
    if #entries < count then
      break
    end
  end
  return last
end

-- Fetches ready tasks by priority and then age. 'around' is given where limits have tasks to admit:
-- it takes those beside each lane's own, and says whether the next lane may have its turn.
-- Returns where to watch the lanes from, if the tasks are too few.
local function fetch(wanted, around)
  local cursors = {}
  for i, lane in ipairs(READY_STREAMS) do
    local any = delivered < wanted and redis.call('XLEN', STREAMS[lane]) > 0
    local function read()
      cursors[i] = not any and '0-0' or takeNew(lane, wanted)
    end
    if not around then
      read()
    elseif not around(lane, any, wanted, read) then
      return {}
    end
    if delivered >= wanted or deliveredBytes > FETCH_BYTES then
      return {}
    end
  end
  for i, lane in ipairs(READY_STREAMS) do
    cursors[i] = cursors[i] or groupInfo(STREAMS[lane])['last-delivered-id']
  end
  return cursors
end
