-- A result is stored here if its key is within the script's reach. Otherwise it waits in the
-- outcomes hash until the backend has it, so that a task never ends without its result.
-- ARGV: the results' TTL in ms, or '' for the outcomes hash; the prefix of their channels
local RESULT_TTL, RESULT_CHANNELS = nextArg(), nextArg()
local STAMP = string.format('{"finished_at":%s.%06d,', time[1], time[2])
local LARGEST_PUSHED = 16384

-- Takes the key that goes with a result, if there is one.
local function resultKey(result)
  return RESULT_TTL ~= '' and result ~= '' and nextKey()
end

local function storeResult(id, key, result)
  if result == '' then
    return
  end
  local stamped = STAMP .. string.sub(result, 2)
  if key then
    redis.call('SET', key, stamped, 'PX', RESULT_TTL)
    redis.pcall('PUBLISH', RESULT_CHANNELS .. id, #stamped <= LARGEST_PUSHED and stamped or '')
  else
    redis.call('HSET', PENDING_RESULTS, id, stamped)
  end
end
