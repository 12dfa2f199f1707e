-- Adds a worker's counts to the present period of a ring of periods, or reads the ring.
-- KEYS: the ring
-- ARGV: a period's seconds, how many the ring has; then to add, the successes and the failures
-- Returns now in microseconds, and when reading, each period as '<start> <successes> <failures> <backlog>'.
--include queue/fragments/streams
local ring, seconds, periods, successes, failures = nextKey(), tonumber(nextArg()), tonumber(nextArg()), nextArg(), nextArg()
if not successes then
  return { NOW_MICROS, redis.call('HVALS', ring) }
end
local period = math.floor(NOW / seconds)
local start, succeeded, failed = string.match(redis.call('HGET', ring, period % periods) or '', '^(%d+) (%d+) (%d+)')
if tonumber(start) ~= period * seconds then
  succeeded, failed = 0, 0
end
local backlog = redis.call('ZCARD', THROTTLED)
for _, lane in ipairs(READY_STREAMS) do
  local length = redis.call('XLEN', STREAMS[lane])
  backlog = backlog + (length > 0 and math.max(0, length - (groupInfo(STREAMS[lane]) or { pending = 0 }).pending) or 0)
end
redis.call('HSET', ring, period % periods,
  string.format('%.0f %.0f %.0f %.0f', period * seconds, succeeded + successes, failed + failures, backlog))
redis.call('EXPIRE', ring, seconds * periods)
return { NOW_MICROS, {} }
