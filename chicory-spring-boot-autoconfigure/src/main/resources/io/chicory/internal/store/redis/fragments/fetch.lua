-- Fetches ready tasks by priority and then age, from the streams and from open gates alike.
local function oldestReady(stream)
  local group = groupOf(stream)
  local first = redis.call('XRANGE', stream, '(' .. (group and group['last-delivered-id'] or '0-0'), '+', 'COUNT', 1)[1]
  return first and tonumber(string.match(first[1], '^%d+')) or math.huge
end

-- Returns each { receipt, fields, delivery count }, and if they are too few, where to watch the lanes from.
local function fetch(wanted)
  if wanted > 0 and redis.call('EXISTS', PAUSED) == 1 then
    return {}, { '$', '$', '$' }
  end
  local taken, lengths, cursors = {}, {}, {}
  local gated = wanted > 0 and hasGates() and redis.call('ZCOUNT', GATES, '-inf', '(0') > 0
  for i, lane in ipairs(READY) do
    lengths[i] = #taken < wanted and redis.call('XLEN', LANES[lane]) or 0
    if gated and lengths[i] > 0 then
      admit(taken, wanted, lane, oldestReady(LANES[lane]))
    end
    for _, entry in ipairs(lengths[i] > 0 and #taken < wanted and readNew(LANES[lane], wanted - #taken) or {}) do
      taken[#taken + 1] = { lane .. entry[1], toMap(entry[2]), 1 }
    end
    if gated then
      admit(taken, wanted, lane, math.huge)
    end
    if reviewsLeft == 0 then
      -- Gates of this priority may still be open, so the worker comes back for more at once.
      return taken, cursors
    end
  end
  if #taken < wanted then
    for i, lane in ipairs(READY) do
      cursors[i] = lengths[i] > 0 and groupOf(LANES[lane])['last-delivered-id'] or '0-0'
    end
  end
  return taken, cursors
end
