-- Lists the approvals that tasks wait for, oldest first.
--
-- @include queue/fragments/clock
-- @keys approvals
-- @arg after        string    The approval to list after, or '' for the start.
-- @arg pageSize     number
-- @reply now        number    In epoch microseconds.
-- @reply approvals  string[]  Each is '<opened at>\n<task id>\n<wait name>'.

return reply { now = NOW_MICROS,
  approvals = redis.call('ZRANGEBYLEX', keys.approvals, '(' .. args.after, '+', 'LIMIT', 0, args.pageSize) }
