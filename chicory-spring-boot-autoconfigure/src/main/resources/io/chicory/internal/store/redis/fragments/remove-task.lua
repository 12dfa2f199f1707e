-- Takes a task from wherever it waits or runs. A worker that holds it loses the lease, and is told.
local function removeTask(id, place)
  redis.call('HDEL', INDEX, id)
  local lane, entry = split(place)
  if LANES[lane] then
    redis.call('XDEL', LANES[lane], entry)
    if redis.call('XACK', LANES[lane], GROUP, entry) == 1 then
      redis.pcall('PUBLISH', SIGNALS, 'cancel:' .. place)
    end
  else
    redis.call('ZREM', place == 'W' and WAITING or DELAYED, '#' .. id)
    redis.call('HDEL', HELD, id)
  end
  onEnded(id, '{"state":"CANCELLED"}')
end
