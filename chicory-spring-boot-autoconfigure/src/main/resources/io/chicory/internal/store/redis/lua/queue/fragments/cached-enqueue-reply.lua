-- Makes an enqueue idempotent. A producer numbers its requests, and Redis caches the last reply as
-- '<sequence>:<outcomes>'. A request that is sent again after a lost reply gets the cached one.
--
-- @keys replyCache
-- @arg sequence     string  The request's number.
-- @arg cacheMillis  string  How long the reply is cached.
-- @reply outcomes   string  A letter for each task, then a line with the owner's id for each K:
--                           N  new                 D  a duplicate id        K  its unique key has an owner
--                           F  the queue is full   T  stored by an earlier request

-- Returns the reply to a request that must not run, or nothing if the request is new.
local function cachedReply()
  local sequence, outcomes = string.match(redis.call('GET', keys.replyCache) or '', '^(%d+):(.*)')
  if sequence == args.sequence then
    -- This is a write, so that a WAIT for replicas that follows it covers the first request too.
    redis.call('PEXPIRE', keys.replyCache, args.cacheMillis)
    return reply { outcomes = outcomes }
  elseif sequence and sequence - args.sequence > 0 then
    return redis.error_reply('ERR this enqueue is stale, since a later enqueue has been applied')
  end
end

local function cacheAndReply(outcomes)
  redis.call('SET', keys.replyCache, args.sequence .. ':' .. outcomes, 'PX', args.cacheMillis)
  return reply { outcomes = outcomes }
end
