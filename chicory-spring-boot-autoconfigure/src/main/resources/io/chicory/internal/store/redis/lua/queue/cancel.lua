-- Cancels a task that waits or runs, and stores its CANCELLED result.
--
-- @include queue/fragments/index
-- @include queue/fragments/remove-task
-- @include limit/fragments/cancelled-runs
-- @include result/fragments/store-result
-- @arg id                string
-- @arg result            string?  The result, unless there is no result backend.
-- @arg resultKey         key?     The result's key, if results are in this database.
-- @arg leaseMillis       number
-- @reply cancelledAt     number?  The result's finish time in epoch microseconds. Absent if there is no such task.
-- @reply addedFollowUps  boolean

local location = locate(args.id)
if not isLive(location) then
  return reply {}
end
local request = permitRequestOf(args.id) or {}
-- A task that has been granted a new permit after its worker died is leased, but runs nowhere yet.
local runsNowhere = request.granted
-- The removal comes first, since Redis allows it at maxmemory and then lets the script go on.
local leased = removeTask(args.id, location)
if leased and not runsNowhere then
  addCancelledRun(location, args.id, request.gate, args.leaseMillis)
end
storeResult(args.id, args.resultKey, args.result)
saveBuckets()
return reply { cancelledAt = NOW_MICROS, addedFollowUps = addedFollowUps }
