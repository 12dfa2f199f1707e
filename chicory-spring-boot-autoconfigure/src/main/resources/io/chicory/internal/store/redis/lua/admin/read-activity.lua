-- Reads the history that record-activity.lua keeps.
--
-- @include queue/fragments/clock
-- @keys history
-- @reply now      number    In epoch microseconds.
-- @reply periods  string[]  Each is '<start> <succeeded> <failed> <backlog>', in any order and of any age.

return reply { now = NOW_MICROS, periods = redis.call('HVALS', keys.history) }
