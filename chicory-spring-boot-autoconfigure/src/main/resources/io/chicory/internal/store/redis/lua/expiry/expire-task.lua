-- Ends a task whose deadline has come, and stores its CANCELLED result. A worker may hold the task, but
-- cannot start it, so unlike a cancelled run it counts against no limit.
--
-- @include queue/fragments/index
-- @include queue/fragments/maxmemory
-- @include queue/fragments/remove-task
-- @include expiry/fragments/deadlines
-- @include result/fragments/store-result
-- @arg id                string
-- @arg outcome           string   What the task reports to its parent, if it has one.
-- @arg result            string?  The result, unless there is no result backend.
-- @arg resultKey         key?     The result's key, if results are in this database.
-- @reply cancelledAt     number?  The result's finish time in epoch microseconds. Absent if there is no such task.
-- @reply addedFollowUps  boolean

local id = args.id
local location = isOverdue(id) and locate(id)
if not isLive(location) then
  return reply {}
end

allowWritesAtMaxmemory()
local request = permitRequestOf(id)
if request then
  refundUse(request)
  savePermitRequest(id, request)
end
storeResult(id, args.resultKey, args.result)
removeTask(id, location, args.outcome)
saveBuckets()
return reply { cancelledAt = NOW_MICROS, addedFollowUps = addedFollowUps }
