-- Tells whether a queue is idle: it has nothing to fetch, recover or follow up. A worker with many queues
-- runs this in place of its polls and recovery scans, so an empty queue costs only two commands here.
--
-- @include queue/fragments/streams
-- @keys delayed, suspended, dueBuckets, followUps, pendingResults, paused, activeSince, totalPermits, deadlines
-- @arg validMillis      string   How long the queue counts as served without another request.
-- @reply idle           boolean
-- @reply paused         boolean  Whether the queue is idle only because it is paused.
-- @reply nextDueMillis  number?  How long until a delayed task, an expiry or a limit needs a worker.

local hasEntries = redis.call('XREAD', 'COUNT', 1, 'STREAMS', STREAMS.h, STREAMS.n, STREAMS.l, STREAMS.s, STREAMS.a,
  0, 0, 0, 0, 0)
if hasEntries and redis.call('EXISTS', keys.paused) == 0 then
  return reply { idle = false }
end
if not hasEntries and redis.call('EXISTS', keys.delayed, keys.suspended, keys.dueBuckets, keys.followUps,
    keys.pendingResults, keys.totalPermits, keys.deadlines) == 0 then
  return reply { idle = true }
end
if redis.call('EXISTS', keys.followUps, keys.pendingResults, keys.totalPermits) > 0 then
  return reply { idle = false }
end

-- @include queue/fragments/clock

local DAY_MILLIS = 86400000
local nextDueMillis = DAY_MILLIS
for set, millisPerUnit in pairs({ [keys.delayed] = 1000, [keys.suspended] = 1000, [keys.deadlines] = 1000,
    [keys.dueBuckets] = 1 }) do
  local due = redis.call('ZRANGE', set, 0, 0, 'WITHSCORES')[2]
  if due then
    nextDueMillis = math.min(nextDueMillis, due * millisPerUnit - NOW_SECONDS * 1000)
  end
end
if nextDueMillis <= 0 then
  return reply { idle = false }
end

-- The key shows that the queue has a worker. A time in the future makes the next recovery scan start to
-- count anew, as it does after an outage. That delays no recovery, since nothing here can be claimed.
redis.pcall('SET', keys.activeSince, score(NOW_SECONDS + args.validMillis / 1000), 'PX', args.validMillis)
return reply { idle = true, paused = hasEntries and true, nextDueMillis = math.ceil(nextDueMillis) }
