-- Stores a result, unless the same or a later one is there, and tells its waiters to look.
-- KEYS: the result    ARGV: the stamped result, its TTL in ms, its channel
-- Returns nothing.
--include result/fragments/result-header
if finishedAt(ARGV[1]) > finishedAt(readHeader(KEYS[1])) then
  redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
end
redis.pcall('PUBLISH', ARGV[3], '')
return {}
