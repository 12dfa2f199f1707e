-- Removes a dead letter from its stream and from the index.
--
-- @keys index, deadLetters

-- Returns the dead letter's index key, unless another task has that key now.
local function removeDeadLetter(entry, fields)
  local indexKey = fields.index_key or fields.task_id or ''
  redis.call('XDEL', keys.deadLetters, entry)
  if redis.call('HGET', keys.index, indexKey) == 'd' .. entry then
    redis.call('HDEL', keys.index, indexKey)
    return indexKey
  end
end
