-- Reads a page of a queue's schedules, in the order of their ids.
--
-- @include schedule/fragments/read-schedules
-- @keys scheduleIds
-- @arg after        string  The id to list after, or '' for the start.
-- @arg pageSize     number
-- @reply schedules  map

local ids = redis.call('ZRANGEBYLEX', keys.scheduleIds, '(' .. args.after, '+', 'LIMIT', 0, args.pageSize)
return reply { now = NOW_MICROS, schedules = readSchedules(ids) }
