-- Ends a task that waits or runs.
-- KEYS: if results are here, the result's key
-- ARGV: the fragment's, the task's id, its result or ''
-- Returns the result's stamp in microseconds and 1 if it leaves errands, or nothing if there was no such task.
--include queue/fragments/streams
--include result/fragments/store-result
--include queue/fragments/on-task-ended
--include queue/fragments/remove-task
local id, result = nextArg(), nextArg()
local location = locate(id)
if not location or splitPrefix(location) == 'd' then
  return {}
end
-- Removal comes first, as Redis allows that at maxmemory and then lets the script go on.
removeTask(id, location)
storeResult(id, resultKey(result), result)
saveBuckets()
return { NOW_MICROS, addedFollowUps }
