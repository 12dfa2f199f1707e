-- Applies settlements of every kind, one by one. The Java type Settlement says what each kind means.
-- A settlement applies only while the worker holds the lease, which fences off a worker that was taken
-- for dead. As in settle-fast.lua, the consequence is written first and the entry is removed last.
--
-- @include queue/fragments/index
-- @include queue/fragments/delays
-- @include queue/fragments/make-ready
-- @include queue/fragments/on-task-ended
-- @include dead-letter/fragments/add-dead-letter
-- @include limit/fragments/cancelled-runs
-- @include worker/fragments/deliveries
-- @include worker/fragments/settle-fast
-- @keys index, suspended, workflowLinks, deadlines
-- @arg settlements  Settlement[]
--
-- @record Settlement  The field that has the name of its kind holds the details. 'start' and 'reportStop' have none.
-- @field kind         string
-- @field receipt      string
-- @field indexKey     string        What the index holds the entry under, or '' if it is not in the index.
-- @field finish       Finish?
-- @field retryLater   RetryLater?
-- @field postpone     Postpone?
-- @field release      Release?
-- @field suspend      Suspend?
-- @field throttle     Throttle?
-- @field reportUsage  ReportUsage?
-- @field deadLetter   DeadLetter?

-- Each handler gets the settlement, its details and the entry's fields. It may return the settlement's result.
local handlers = {}

-- An entry that is not in the index joins it under its task's id if that is free, and else under a key of its own.
local function indexKeyFor(settlement, id)
  if settlement.indexKey ~= '' then
    return settlement.indexKey
  end
  return locate(id) and id .. '~' .. settlement.receipt or id
end

local function releasePermit(indexKey)
  local request = permitRequestOf(indexKey)
  if request then
    returnPermit(indexKey, request)
    savePermitRequest(indexKey, request)
  end
end

-- Copies an entry to the end of another stream, and returns the copy's id.
local function moveEntry(settlement, fields, code, unknownSince)
  local moved = { 'data', messageOf(fields), 'task_id', settlement.indexKey,
    'priority', priorityOf(settlement.code, fields) }
  if unknownSince then
    moved[7], moved[8] = 'unknown_since', unknownSince
  end
  local entry = redis.call('XADD', STREAMS[code], '*', unpack(moved))
  if settlement.indexKey ~= '' then
    redis.call('HSET', keys.index, settlement.indexKey, code .. entry)
  end
  return entry
end

local function delayAgain(settlement, fields, id, seconds, location, unknownSince, message)
  local indexKey = indexKeyFor(settlement, id)
  delay(indexKey, priorityOf(settlement.code, fields), unknownSince, message, NOW_SECONDS + seconds)
  redis.call('HSET', keys.index, indexKey, location)
  releasePermit(indexKey)
end

-- @record Finish
-- @field id         string
-- @field result     string?
-- @field resultKey  key?
-- @field outcome    string?  What a child reports to its parent.
function handlers.finish(settlement, finish)
  storeResult(finish.id, finish.resultKey, finish.result)
  onTaskEnded(settlement.indexKey, finish.outcome or finish.result or '')
end

-- @record RetryLater
-- @field id       string
-- @field delay    number  In seconds.
-- @field message  string  The message for the next attempt.
function handlers.retryLater(settlement, retry, fields)
  delayAgain(settlement, fields, retry.id, retry.delay, 'R', nil, retry.message)
end

-- @record Postpone
-- @field id            string
-- @field delay         number   In seconds.
-- @field unknownSince  string?  When a worker first did not know the task, in epoch ms.
function handlers.postpone(settlement, postpone, fields)
  delayAgain(settlement, fields, postpone.id, postpone.delay, 'S', postpone.unknownSince, messageOf(fields))
end

local releaseCount = 0

-- A task of high priority, or an entry that is not in the index, goes to the end of its priority's stream.
local function releaseUnlimited(settlement, fields, unknownSince)
  local indexKey, priority = settlement.indexKey, priorityOf(settlement.code, fields)
  if priority == 'h' or indexKey == '' then
    moveEntry(settlement, fields, priority, unknownSince)
    return
  end
  releaseCount = releaseCount + 1
  delay(indexKey, priority, unknownSince, messageOf(fields), RELEASED_FROM[priority] + NOW_MICROS + releaseCount)
  redis.call('HSET', keys.index, indexKey, 'S')
end

-- @record Release
-- @field begun  boolean  Whether the task's method was called.
function handlers.release(settlement, release, fields)
  local indexKey, unknownSince = settlement.indexKey, not release.begun and fields.unknown_since
  local request = permitRequestOf(indexKey)
  if not request then
    releaseUnlimited(settlement, fields, unknownSince)
    return
  end
  if not release.begun then
    refundUse(request)
  end
  returnPermit(indexKey, request)
  holdMessage(indexKey, request.lane, unknownSince, messageOf(fields))
  throttle(indexKey, request)
end

-- @record Suspend
-- @field deadline  string  When its wait times out, in epoch seconds.
function handlers.suspend(settlement, suspend, fields)
  local indexKey = settlement.indexKey
  holdMessage(indexKey, priorityOf(settlement.code, fields), nil, messageOf(fields))
  releasePermit(indexKey)
  if redis.call('HEXISTS', keys.workflowLinks, 'w' .. indexKey) == 1 then
    redis.call('ZADD', keys.suspended, suspend.deadline, '#' .. indexKey)
    redis.call('HSET', keys.index, indexKey, 'W')
  else
    -- The wait ended after the task opened it and before this settlement arrived.
    makeReady(indexKey)
  end
end

-- @record Throttle
-- @field id      string
-- @field permit  PermitRequest
function handlers.throttle(settlement, throttled, fields)
  local indexKey = indexKeyFor(settlement, throttled.id)
  removePermitRequest(indexKey)
  local request = newPermitRequest(throttled.permit, priorityOf(settlement.code, fields))
  -- The task's turn is the time at which it became ready, which its entry's id holds.
  local millis, number = string.match(settlement.entry, '^(%d+)-(%d+)')
  request.turn = math.min(tonumber(millis), NOW_MILLIS) * 1000 + math.min(tonumber(number), 999)
  holdMessage(indexKey, request.lane, nil, messageOf(fields))
  throttle(indexKey, request)
end

-- @record ReportUsage
-- @field cost            number?  What the attempt really cost.
-- @field pauseMillis     number   How long to pause the whole limit, or 0.
-- @field keyPauseMillis  number   How long to pause the task's bucket, or 0.
function handlers.reportUsage(settlement, usage)
  reportUsage(settlement.indexKey, usage)
end

-- The result is the task's new receipt.
function handlers.start(settlement, _, fields)
  local entry = moveEntry(settlement, fields, 's')
  leaseNewEntries(STREAMS.s, 100)
  return 's' .. entry
end

-- @record DeadLetter
-- @field id         string
-- @field name       string
-- @field retries    string
-- @field error      string
-- @field trace      string
-- @field message    string?  The message to keep, if it is not the entry's.
-- @field result     string?
-- @field resultKey  key?
function handlers.deadLetter(settlement, deadLetter, fields)
  local indexKey = indexKeyFor(settlement, deadLetter.id)
  addDeadLetter(indexKey, deadLetter, deadLetter.message or messageOf(fields), priorityOf(settlement.code, fields))
  storeResult(deadLetter.id, deadLetter.resultKey, deadLetter.result)
  -- A task that could not run has never started, and so may still have a deadline.
  redis.call('ZREM', keys.deadlines, indexKey)
  onTaskEnded(settlement.indexKey, hasWorkflowLinks() and deadLetteredOutcome(deadLetter.error, deadLetter.trace), true)
end

local function applySettlement(settlement)
  local stream, kind = STREAMS[settlement.code], settlement.kind
  if kind == 'reportStop' or not isLeased(stream, settlement.entry, args.consumer) then
    -- The task may have been cancelled. Any settlement but a report of usage shows that it is not running.
    if kind ~= 'reportUsage' then
      removeCancelledRun(settlement.receipt)
    end
    return LEASE_LOST
  end
  local fields
  if kind ~= 'finish' and kind ~= 'reportUsage' then
    fields = readEntry(stream, settlement.entry)
    if not fields then
      return LEASE_LOST
    end
  end
  return handlers[kind](settlement, settlement[kind], fields) or APPLIED
end

-- Returns a result for each settlement. One that fails does not stop the others.
local function settleEach()
  local results, entriesByStream, endedIndexKeys = {}, {}, {}
  for i, settlement in ipairs(args.settlements) do
    settlement.code, settlement.entry = splitPrefix(settlement.receipt)
    local ok, result = pcall(applySettlement, settlement)
    results[i] = ok and result or '!' .. errorMessage(result)
    -- A report of usage is the one settlement that leaves its entry in place.
    if ok and result ~= LEASE_LOST and not settlement.reportUsage then
      entriesByStream[settlement.code] = entriesByStream[settlement.code] or {}
      table.insert(entriesByStream[settlement.code], settlement.entry)
      if settlement.finish and settlement.indexKey ~= '' then
        table.insert(endedIndexKeys, settlement.indexKey)
      end
    end
  end
  for code, entries in pairs(entriesByStream) do
    redis.call('XDEL', STREAMS[code], unpack(entries))
    redis.call('XACK', STREAMS[code], args.group, unpack(entries))
  end
  if #endedIndexKeys > 0 then
    redis.call('HDEL', keys.index, unpack(endedIndexKeys))
  end
  notifyOfEarlierDelay()
  return results
end
