-- The unique hash maps 'k<key>' to the id of the task that owns it, and 't<id>' back to the key.
local anyKeys

local function acquireUniqueKey(key, id)
  redis.call('HSET', UNIQUE, 'k' .. key, id, 't' .. id, key)
  anyKeys = true
end

local function releaseUniqueKey(id)
  if anyKeys == nil then
    anyKeys = redis.call('EXISTS', UNIQUE) == 1
  end
  local key = anyKeys and redis.call('HGET', UNIQUE, 't' .. id)
  if key then
    redis.call('HDEL', UNIQUE, 't' .. id)
    if redis.call('HGET', UNIQUE, 'k' .. key) == id then
      redis.call('HDEL', UNIQUE, 'k' .. key)
    end
  end
end
