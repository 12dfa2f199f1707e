-- Deletes an entry that another program added and that no worker has fetched. Such an entry is not in
-- the index, so it cannot be cancelled by its id.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @keys delayed
-- @arg location   string   The entry's receipt, or 'D' if it is delayed.
-- @arg message    string   Its message, which is a delayed entry's member.
-- @reply deleted  boolean

local code, entry = splitPrefix(args.location)
local stream = STREAMS[code]
if stream then
  return reply { deleted = not isLeased(stream, entry) and redis.call('XDEL', stream, entry) == 1 }
end
return reply { deleted = redis.call('ZREM', keys.delayed, args.message) == 1 }
