-- Settles the usual deliveries together: those of one lane that have ended, and are in the index
-- under their own ids. Results are written first and the entries removed after, so that a failure
-- in between repeats a task and never loses one.
-- ARGV: how many; if any, their lane, the least and the greatest of their entries, 1 if some have
--       results; then their entries, their ids and any results or '', each as a column
local APPLIED, LEASE_LOST = '+', '-'

local FINISHES = tonumber(nextArg())
local finishLane, least, greatest, withResults, finishColumns
if FINISHES > 0 then
  finishLane, least, greatest, withResults = nextArg(), nextArg(), nextArg(), nextArg() == '1'
  finishColumns = skipArgs(FINISHES * (withResults and 3 or 2))
end

local function reasonOf(failure)
  return type(failure) == 'table' and failure.err or tostring(failure)
end

local function recordEnd(id, key, result, onTaskEnded)
  storeResult(id, key, result)
  if onTaskEnded then
    onTaskEnded(id, result)
  end
end

-- Returns the position, from 0, and the verdict of each that is not applied.
local function finish(onTaskEnded)
  if FINISHES == 0 then
    return {}
  end
  -- One look finds nearly all the leases. The rest, or an error, are met one by one.
  local stream, held = STREAMS[finishLane], {}
  for _, pending in ipairs(redis.pcall('XPENDING', stream, GROUP, least, greatest, 2 * FINISHES, CONSUMER)) do
    held[pending[1]] = true
  end
  local entries, ids, unfinished = {}, {}, {}
  for i = 1, FINISHES do
    local entry, id = ARGV[finishColumns + i], ARGV[finishColumns + FINISHES + i]
    local result = withResults and ARGV[finishColumns + 2 * FINISHES + i] or ''
    local key = resultKey(result)
    local ok, leased = true, held[entry]
    if not leased then
      ok, leased = pcall(isLeased, stream, entry, CONSUMER)
    end
    local failure = leased
    if ok and leased and (onTaskEnded or result ~= '') then
      ok, failure = pcall(recordEnd, id, key, result, onTaskEnded)
    end
    if ok and leased then
      entries[#entries + 1], ids[#ids + 1] = entry, id
    else
      unfinished[#unfinished + 1] = i - 1
      unfinished[#unfinished + 1] = ok and LEASE_LOST or '!' .. reasonOf(failure)
    end
  end
  if #entries > 0 then
    redis.call('XDEL', stream, unpack(entries))
    redis.call('XACK', stream, GROUP, unpack(entries))
    redis.call('HDEL', INDEX, unpack(ids))
  end
  return unfinished
end
