-- Reads the due schedules that a worker may fire: those that its own application has declared, and
-- those that were made at run time. Each kind has a due index, which holds ids by due time in epoch ms.
--
-- @include schedule/fragments/read-schedules
-- @arg declaredIndex  key
-- @arg runTimeIndex   key
-- @arg pageSize       number   The most to read from each index.
-- @reply declared     map      The due schedules of the first kind, as stored, by id.
-- @reply runTime      map      The same for the second kind.
-- @reply nextDue      number?  The earliest due time that has not come yet, in epoch ms.

local nextDue = math.huge

local function readDue(dueIndex)
  if redis.call('EXISTS', dueIndex) == 0 then
    return {}
  end
  local later = redis.call('ZRANGEBYSCORE', dueIndex, NOW_MILLIS + 1, '(+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]
  nextDue = math.min(nextDue, tonumber(later) or math.huge)
  return readSchedules(redis.call('ZRANGEBYSCORE', dueIndex, '-inf', NOW_MILLIS, 'LIMIT', 0, args.pageSize))
end

local declared, runTime = readDue(args.declaredIndex), readDue(args.runTimeIndex)
return reply { now = NOW_MICROS, declared = declared, runTime = runTime, nextDue = nextDue < math.huge and nextDue }
