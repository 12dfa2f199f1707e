-- Reads one schedule.
--
-- @include schedule/fragments/read-schedules
-- @arg id           string
-- @reply schedules  map     The schedule by its id, if it exists.

return reply { now = NOW_MICROS, schedules = readSchedules({ args.id }) }
