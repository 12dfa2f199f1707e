-- Lets a leased task start unless it is overdue. A task that may start loses its deadline, so it never expires.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include expiry/fragments/deadlines
-- @keys deadlines
-- @arg id        string
-- @arg consumer  string  The worker's id.
-- @arg receipt   string
-- @reply result  string  The name of an ExpiryStore.StartResult.

local code, entry = splitPrefix(args.receipt)
if not isLeased(STREAMS[code], entry, args.consumer) then
  return reply { result = 'LEASE_LOST' }
end
if isOverdue(args.id) then
  return reply { result = 'OVERDUE' }
end
redis.call('ZREM', keys.deadlines, args.id)
return reply { result = 'ALLOWED' }
