-- Counts a queue's tasks by state, all at one moment. The lag that XINFO reports is missing or wrong on
-- some versions of Redis. But settled entries are deleted, so whatever is in a stream and not leased is ready.
--
-- @include queue/fragments/clock
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include queue/fragments/released-scores
-- @include limit/fragments/ready-in-buckets
-- @keys delayed, suspended, throttled, deadLetters, activeSince, paused
-- @reply ready              number   This includes delayed and suspended tasks whose time has come, and
--                                    tasks that could have a permit now.
-- @reply delayed            number
-- @reply throttled          number
-- @reply running            number
-- @reply suspended          number
-- @reply deadLetters        number
-- @reply oldestReadyMillis  number   How long the oldest ready task has been ready.
-- @reply hasActiveConsumer  boolean
-- @reply paused             boolean

local running = redis.call('XLEN', STREAMS.s) + redis.call('XLEN', STREAMS.a)
local ready, oldest = countReadyInBuckets()
local throttled = redis.call('ZCARD', keys.throttled) - ready

-- Counts a sorted set's due members as ready, and returns the number of the others.
local function countNotDue(set)
  local due = redis.call('ZCOUNT', set, '-inf', score(NOW_SECONDS))
  ready = ready + due
  if due > 0 then
    -- The oldest is the first of the released tasks of either priority, or the first of the others.
    for _, from in ipairs({ '-inf', score(RELEASED_FROM.l), score(RELEASED_UNTIL) }) do
      local first = redis.call('ZRANGEBYSCORE', set, from, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
      oldest = math.min(oldest, math.max(0, timeOfScore(tonumber(first) or NOW_SECONDS)))
    end
  end
  return redis.call('ZCARD', set) - due
end

local delayed, suspended = countNotDue(keys.delayed), countNotDue(keys.suspended)
for _, code in ipairs(READY_STREAMS) do
  local stream = STREAMS[code]
  local length = redis.call('XLEN', stream)
  if length > 0 then
    local group = groupInfo(stream) or { pending = 0, ['last-delivered-id'] = '0-0' }
    local leased = math.min(group.pending, length)
    ready, running = ready + length - leased, running + leased
    local first = redis.call('XRANGE', stream, '(' .. group['last-delivered-id'], '+', 'COUNT', 1)[1]
    if first then
      oldest = math.min(oldest, string.match(first[1], '^%d+') / 1000)
    end
  end
end

-- With no worker left, nothing takes back the permits of one that died. The backlog behind those permits lacks
-- only a worker, so it ages from the last renewal of a lease.
local hasActiveConsumer = redis.call('EXISTS', keys.activeSince) == 1
if throttled > 0 and not hasActiveConsumer then
  for _, stream in ipairs({ STREAMS.a, STREAMS.s }) do
    local lease = groupInfo(stream) and redis.call('XPENDING', stream, args.group, '-', '+', 1)[1]
    if lease then
      -- The lease of a task that waits to be recovered is made to look older than its entry.
      oldest = math.min(oldest, math.max(NOW_SECONDS - lease[3] / 1000, string.match(lease[1], '^%d+') / 1000))
    end
  end
end
return reply { ready = ready, delayed = delayed, throttled = throttled, running = running,
  suspended = suspended, deadLetters = redis.call('XLEN', keys.deadLetters),
  oldestReadyMillis = math.floor((NOW_SECONDS - oldest) * 1000),
  hasActiveConsumer = hasActiveConsumer, paused = redis.call('EXISTS', keys.paused) == 1 }
