-- Returns its task's key, unless another task has that now.
local function removeDeadLetter(entry, fields)
  local key = fields.index_key or fields.task_id or ''
  redis.call('XDEL', DEAD, entry)
  if redis.call('HGET', INDEX, key) == 'd' .. entry then
    redis.call('HDEL', INDEX, key)
    return key
  end
end
