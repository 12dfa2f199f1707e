-- Removes a deadline that has come, and leaves the task that has its id.
--
-- @include expiry/fragments/deadlines
-- @keys deadlines
-- @arg id  string

if isOverdue(args.id) then
  redis.call('ZREM', keys.deadlines, args.id)
end
return reply {}
