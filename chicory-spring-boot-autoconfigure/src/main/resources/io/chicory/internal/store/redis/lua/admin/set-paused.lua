-- Pauses or resumes a queue.
-- ARGV: 1 to pause
-- Returns 1 if that changed anything.
--include queue/fragments/streams
if nextArg() == '1' then
  -- At maxmemory, Redis lets a script that has begun to write go on.
  redis.call('XACK', STREAMS.n, GROUP, '0-0')
  return { redis.call('SETNX', PAUSED, '') }
end
local changed = redis.call('DEL', PAUSED)
redis.pcall('PUBLISH', CHANNEL, 'due')
return { changed }
