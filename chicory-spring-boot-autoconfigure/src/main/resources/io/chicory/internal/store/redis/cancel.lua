-- Ends a task that waits or runs.
-- KEYS: if results are here, the result's key
-- ARGV: the fragment's, the task's id, its result or ''
-- Returns the result's stamp in microseconds and 1 if it leaves errands, or nothing if there was no such task.
--include queue
--include results
--include endings
--include remove-task
local id, result = nextArg(), nextArg()
local place = whereIs(id)
if not place or split(place) == 'd' then
  return {}
end
-- Removal comes first, as Redis allows that at maxmemory and then lets the script go on.
removeTask(id, place)
storeResult(id, resultKey(result), result)
saveGates()
return { NOW_MICROS, newErrands }
