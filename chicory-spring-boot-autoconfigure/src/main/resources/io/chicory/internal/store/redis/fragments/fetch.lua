-- Fetches ready tasks by priority and then age. 'around' is given where limits have tasks to admit:
-- it takes those beside each lane's own, and says whether the next lane may have its turn.
-- Returns where to watch the lanes from, if the tasks are too few.
local function fetch(wanted, around)
  local cursors = {}
  for i, lane in ipairs(READY) do
    local stream = LANES[lane]
    local any = delivered < wanted and redis.call('XLEN', stream) > 0
    local function read()
      cursors[i] = not any and '0-0' or delivered < wanted and deliverNew(lane, readNew(stream, wanted - delivered))
    end
    if not around then
      read()
    elseif not around(lane, any, wanted, read) then
      return {}
    end
  end
  if delivered >= wanted then
    return {}
  end
  for i, lane in ipairs(READY) do
    cursors[i] = cursors[i] or groupOf(LANES[lane])['last-delivered-id']
  end
  return cursors
end
