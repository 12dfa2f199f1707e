-- Records which task owns each unique key. The hash maps 'k<key>' to the owner's id, and 't<id>' back
-- to the key.
--
-- @keys uniqueKeys

local anyUniqueKeys

local function acquireUniqueKey(key, id)
  redis.call('HSET', keys.uniqueKeys, 'k' .. key, id, 't' .. id, key)
  anyUniqueKeys = true
end

local function hasUniqueKeys()
  if anyUniqueKeys == nil then
    anyUniqueKeys = redis.call('EXISTS', keys.uniqueKeys) == 1
  end
  return anyUniqueKeys
end

local function releaseUniqueKey(id)
  local key = hasUniqueKeys() and redis.call('HGET', keys.uniqueKeys, 't' .. id)
  if key then
    redis.call('HDEL', keys.uniqueKeys, 't' .. id)
    -- A successor or a debounced call may have taken the key over while this task ran.
    if redis.call('HGET', keys.uniqueKeys, 'k' .. key) == id then
      redis.call('HDEL', keys.uniqueKeys, 'k' .. key)
    end
  end
end
