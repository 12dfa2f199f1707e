-- Takes a task from wherever it waits or runs. A worker that holds it loses the lease, and is told.
local function removeTask(id, location)
  redis.call('HDEL', INDEX, id)
  local lane, entry = splitPrefix(location)
  if STREAMS[lane] then
    redis.call('XDEL', STREAMS[lane], entry)
    if redis.call('XACK', STREAMS[lane], GROUP, entry) == 1 then
      redis.pcall('PUBLISH', CHANNEL, 'cancel:' .. location)
    end
  else
    redis.call('ZREM', location == 'W' and WAITING or DELAYED, '#' .. id)
    redis.call('HDEL', HELD, id)
  end
  onTaskEnded(id, '{"state":"CANCELLED"}')
end
