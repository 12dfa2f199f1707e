-- Lists the tasks whose deadline has come, earliest first.
--
-- @include expiry/fragments/deadlines
-- @arg pageSize  number
-- @reply ids     string[]

return reply { ids = listOverdue(args.pageSize) }
