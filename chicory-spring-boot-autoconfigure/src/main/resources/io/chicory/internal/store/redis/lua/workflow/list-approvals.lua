-- Lists the approvals that tasks wait for, oldest first.
-- ARGV: the member to list after, how many at most
-- Returns now in microseconds, and the members.
--include queue/fragments/streams
return { NOW_MICROS, redis.call('ZRANGEBYLEX', APPROVALS, '(' .. nextArg(), '+', 'LIMIT', 0, nextArg()) }
