-- Shortens the life of tokens that nobody should send again, and forgets some whose time is up.
-- KEYS: the tokens, by the epoch second until which each is kept
-- ARGV: how many seconds more to keep these, then the tokens
-- Returns nothing.
local now = redis.call('TIME')[1]
local expired = math.min(redis.call('ZCOUNT', KEYS[1], '-inf', now), 2 * #ARGV + 100)
if expired > 0 then
  redis.call('ZREMRANGEBYRANK', KEYS[1], 0, expired - 1)
end
for i = 2, #ARGV do
  redis.call('ZADD', KEYS[1], 'XX', now + ARGV[1], ARGV[i])
end
local last = redis.call('ZRANGE', KEYS[1], -1, -1, 'WITHSCORES')[2]
if last then
  redis.call('EXPIREAT', KEYS[1], last)
end
return {}
