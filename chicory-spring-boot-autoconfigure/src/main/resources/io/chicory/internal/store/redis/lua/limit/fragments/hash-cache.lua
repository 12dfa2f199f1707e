-- Keeps the MessagePack values of a hash in Lua while a script runs. Each value is read and unpacked once,
-- and all the changed values are packed and written together at the end. Changes to sorted sets can wait
-- until then too.

-- A value's field in the hash is the prefix and the value's name. The cache holds false for a missing value.
local function newCache(hash, prefix)
  return { hash = hash, prefix = prefix, values = {}, changed = {} }
end

local function getCached(cache, name)
  local value = cache.values[name]
  if value == nil then
    local stored = redis.call('HGET', cache.hash, cache.prefix .. name)
    value = stored and cmsgpack.unpack(stored)
    cache.values[name] = value
  end
  return value
end

-- A value of false deletes the field.
local function setCached(cache, name, value)
  cache.values[name], cache.changed[name] = value, true
end

-- Reads many values in one command.
local function preload(cache, names)
  local values, prefix, missing, fields, count = cache.values, cache.prefix, {}, {}, 0
  for i = 1, #names do
    local name = names[i]
    if values[name] == nil then
      count = count + 1
      values[name], missing[count], fields[count] = false, name, prefix .. name
    end
  end
  -- If a read fails, no value may be left looking as if it were missing.
  for i = 1, count do
    values[missing[i]] = nil
  end
  local stored, unpackValue = count > 0 and redis.call('HMGET', cache.hash, unpack(fields)), cmsgpack.unpack
  for i = 1, count do
    values[missing[i]] = stored[i] and unpackValue(stored[i])
  end
end

-- Runs a command that takes a key and a list, unless the list is empty.
local function callWithAll(command, key, list)
  return list[1] and redis.call(command, key, unpack(list))
end

-- Applies a table of changes to a sorted set whose scores are all 0. A member joins for true, and leaves for false.
local function saveMembers(set, changes)
  for member, joins in pairs(changes) do
    if joins then
      redis.call('ZADD', set, 0, member)
    else
      redis.call('ZREM', set, member)
    end
    changes[member] = nil
  end
end

local function flush(cache)
  if next(cache.changed) then
    local values, prefix, written, deleted, count = cache.values, cache.prefix, {}, {}, 0
    -- Several names may have the same table, which is then packed only once.
    local last, packed
    for name in pairs(cache.changed) do
      local value = values[name]
      if value then
        packed, last = value == last and packed or cmsgpack.pack(value), value
        written[count + 1], written[count + 2], count = prefix .. name, packed, count + 2
      else
        deleted[#deleted + 1] = prefix .. name
      end
    end
    callWithAll('HSET', cache.hash, written)
    callWithAll('HDEL', cache.hash, deleted)
    cache.changed = {}
  end
end
