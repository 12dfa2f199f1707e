-- Closes the set of a call's children, and lists some that have not ended.
-- KEYS: that set    ARGV: a cursor, how long to keep the set in ms
-- Returns the next cursor or '0', and the ids.
--include queue/fragments/streams
local children, cursor, retention = nextKey(), nextArg(), nextArg()
-- At maxmemory, Redis lets a script that has begun to write go on.
redis.call('SREM', children, '')
redis.call('SADD', children, '')
local page, live = redis.call('SSCAN', children, cursor, 'COUNT', 250), {}
for _, id in ipairs(page[2]) do
  live[#live + 1] = splitPrefix(redis.call('HGET', INDEX, id) or 'd') ~= 'd' and id or nil
end
if page[1] == '0' then
  redis.call('PEXPIRE', children, retention)
end
return { page[1], live }
