-- Makes a worker's poll in one round trip: it settles deliveries, makes due tasks ready and fetches more.
-- It is idempotent. A request that is sent again after a lost reply settles nothing, and gets the first
-- request's results and deliveries from the reply cache.
--
-- These fragments do the work, and each declares its own arguments:
--
--   settle-fast.lua     settles tasks that have simply ended, together         args.fastAcks
--   settle.lua          applies all other settlements, one by one              args.settlements
--   promote.lua         makes due tasks ready
--   admission.lua       lets limit and fairness keys take turns                args.limits
--   fetch.lua           leases ready tasks, which deliveries.lua collects
--   fetch-released.lua  leases the tasks that workers have given back
--
-- @include worker/fragments/leases
-- @include worker/fragments/settle-fast
-- @include worker/fragments/fetch
-- @keys replyCache, delayed, suspended, limits, dueBuckets, uniqueKeys, workflowLinks, paused
-- @arg sequence              number      The request's number.
-- @arg request               string      The request's random id, which only its repeats share.
-- @arg cacheMillis           string      How long the reply is cached.
-- @arg wanted                number      The most tasks to fetch.
-- @reply now                 number      In epoch microseconds.
-- @reply finishedAt          number      The finish time of the results that it stored, in epoch microseconds.
-- @reply fastAcksNotApplied  map         The result of each fast ack that was not applied, by its position.
-- @reply settlementResults   string[]    The result of each of the other settlements.
-- @reply deliveries          Deliveries
-- @reply watchFrom           string[]    The entry ids after which to watch the ready streams, if they are empty.
-- @reply nextDueMillis       number?     How long until a delayed task or a limit needs a worker.
-- @reply droppedDeadLetters  number      How many old dead letters were deleted to stay within the cap.
-- @reply addedFollowUps      boolean

-- The cached reply is MessagePack, whose field names belong to the stored format. The fields
-- 'stamp', 'dropped', 'unfinished' and 'verdicts' are the reply's finishedAt, droppedDeadLetters,
-- fastAcksNotApplied and settlementResults.
local function cachedReply(cached)
  -- The result of an at-most-once start is a receipt. If that lease has expired since, another worker may
  -- have failed the task. The lease is then reported as lost, so that the task does not start.
  for i, result in ipairs(cached.verdicts) do
    local code, entry = splitPrefix(result)
    if code == 's' and not renewLease(STREAMS.s, entry) then
      cached.verdicts[i] = LEASE_LOST
    end
  end
  for receipt in string.gmatch(cached.receipts, '%S+') do
    local code, entry = splitPrefix(receipt)
    local fields = renewLease(STREAMS[code], entry) and readEntry(STREAMS[code], entry)
    if fields then
      deliver(receipt, fields, 1)
    end
  end
  -- The cache does not say what was due or whether follow-ups were added, so the worker is told to check both.
  return reply { now = NOW_MICROS, finishedAt = cached.stamp, fastAcksNotApplied = cached.unfinished,
    settlementResults = cached.verdicts, deliveries = collectDeliveries(), watchFrom = {}, nextDueMillis = 0,
    droppedDeadLetters = cached.dropped, addedFollowUps = true }
end

local cached = redis.call('GET', keys.replyCache)
cached = cached and cmsgpack.unpack(cached)
if cached and cached.request == args.request then
  return cachedReply(cached)
elseif cached and cached.sequence >= args.sequence then
  -- This poll has arrived late, or another process polls under the same worker id.
  return redis.error_reply('STALE Another poll has been applied under the same worker id')
end

-- The fetch runs under pcall, which gives either its watchFrom list or its error.
local settlementResults, dropped = {}, 0
local notApplied, fetchOk, watchFromOrError, nextDueMillis, hasFollowUps

if #args.settlements == 0 and redis.call('EXISTS', keys.delayed, keys.suspended, keys.limits,
    keys.dueBuckets, keys.uniqueKeys, keys.workflowLinks, keys.paused) == 0 then
  -- The queue holds only plain tasks, so none of the fragments below is needed.
  notApplied = settleFast()
  fetchOk, watchFromOrError = pcall(fetch, args.wanted)
else
  -- Lua creates a script's functions anew on each call, which for these files takes longer than a short
  -- poll. So they are included here, where a queue of plain tasks does not pay for them.
  -- @include queue/fragments/make-ready
  -- @include queue/fragments/released-scores
  -- @include workflow/fragments/links
  useWorkerRules(args.limits)
  -- Lua allows a script 200 local names, so this block ends the scope of those that only settling needs.
  do
    -- @include worker/fragments/settle
    -- A task's report of usage is among the other settlements, and must come before the task's end.
    settlementResults = settleEach()
    notApplied = settleFast(prepareToEnd, removeCancelledRun)
    dropped, hasFollowUps = droppedDeadLetters, addedFollowUps
  end
  -- @include worker/fragments/promote
  -- @include worker/fragments/fetch-released
  -- @include limit/fragments/admission
  fetchOk, watchFromOrError = pcall(function()
    local wanted = args.wanted
    nextDueMillis = sooner(promote(keys.delayed), hasWorkflowLinks() and promote(keys.suspended))
    if nextDueMillis == 0 then
      -- The tasks that are still due may outrank those that would fill the worker's other slots.
      wanted = math.min(wanted, MAX_PROMOTIONS)
    end
    if hasBuckets() then
      reviewDueBuckets()
    end
    -- A worker watches a paused queue from '$', its end, so that the backlog does not wake the worker.
    local paused = wanted > 0 and redis.call('EXISTS', keys.paused) == 1
    local watchFrom = paused and { '$', '$', '$' }
      or fetch(wanted, wanted > 0 and hasOpenBuckets() and admitInTurns, anyReleased and fetchReleased)
    nextDueMillis = sooner(nextDueMillis, hasBuckets() and millisToNextReview())
    return watchFrom
  end)
  saveGrants()
  saveBuckets()
end

if deliveredBytes > MAX_FETCH_BYTES then
  nextDueMillis = 0
end

-- The results of settlements must reach the worker even if the fetch has failed. The failure is then left
-- unreported, and comes again in a poll that settles nothing.
local settledAny = #args.fastAcks + #args.settlements > 0
local collected, deliveries, deliveredReceipts = pcall(collectDeliveries)
if not (fetchOk and collected) and not settledAny then
  return redis.error_reply(errorMessage(fetchOk and deliveries or watchFromOrError))
end
if not collected then
  deliveries = Deliveries { receipts = '', indexKeys = {}, messages = {}, unlimited = {}, details = {} }
  deliveredReceipts = ''
end

if settledAny or deliveredReceipts ~= '' then
  redis.call('SET', keys.replyCache, cmsgpack.pack({ sequence = args.sequence, request = args.request,
    stamp = NOW_MICROS, dropped = dropped, unfinished = notApplied, verdicts = settlementResults,
    receipts = deliveredReceipts }), 'PX', args.cacheMillis)
end
return reply { now = NOW_MICROS, finishedAt = NOW_MICROS, fastAcksNotApplied = notApplied,
  settlementResults = settlementResults, deliveries = deliveries, watchFrom = fetchOk and watchFromOrError or {},
  nextDueMillis = nextDueMillis, droppedDeadLetters = dropped, addedFollowUps = hasFollowUps }
