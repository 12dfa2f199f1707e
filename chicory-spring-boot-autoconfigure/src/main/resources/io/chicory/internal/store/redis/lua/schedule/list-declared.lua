-- Reads the schedules that one application has declared with @Recurring.
--
-- @include schedule/fragments/read-schedules
-- @arg dueIndex     key     The ids of that application's schedules, by due time.
-- @arg pageSize     number
-- @reply schedules  map

return reply { now = NOW_MICROS, schedules = readSchedules(redis.call('ZRANGE', args.dueIndex, 0, args.pageSize - 1)) }
