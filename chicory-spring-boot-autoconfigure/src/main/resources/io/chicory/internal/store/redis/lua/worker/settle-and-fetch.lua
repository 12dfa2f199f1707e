-- A worker's one round trip: settles deliveries, makes due tasks ready and fetches more.
-- A repeat settles nothing, and gets the first call's verdicts and deliveries.
-- KEYS: if results are here, the key of each result
-- ARGV: the fragments', with sequence, the memo's TTL in ms, how many to fetch, how many
--       settlements there are for settle.lua and how many limits for admit.lua, in the order below
-- Returns now and the results' stamp in microseconds, the ms until a task is due or -1, the
-- dead letters dropped, the verdicts of finish.lua and of settle.lua, the deliveries, where to
-- watch the three lanes from, and 1 if it leaves errands.
--include queue/fragments/streams
--include worker/fragments/deliveries
--include result/fragments/store-result
local sequence, cacheTtl, wanted, count = tonumber(nextArg()), nextArg(), tonumber(nextArg()), tonumber(nextArg())
local OWN_LIMITS = tonumber(nextArg())
--include worker/fragments/settle-fast
--include worker/fragments/fetch

local function cachedReply(cached)
  -- A start that was confirmed long ago must not let a task run that has been given up for dead.
  for i, result in ipairs(cached.verdicts) do
    local lane, entry = splitPrefix(result)
    if lane == 's' and not renewLease(STREAMS.s, entry) then
      cached.verdicts[i] = LEASE_LOST
    end
  end
  for receipt in string.gmatch(cached.receipts, '%S+') do
    local lane, entry = splitPrefix(receipt)
    local fields = renewLease(STREAMS[lane], entry) and readEntry(STREAMS[lane], entry)
    if fields then
      deliver(receipt, fields, 1)
    end
  end
  return { NOW_MICROS, cached.stamp, 0, cached.dropped, cached.unfinished, cached.verdicts, deliveries(), {}, 1 }
end

local cached = redis.call('GET', REPLY_CACHE)
cached = cached and cmsgpack.unpack(cached)
if cached and cached.sequence > sequence then
  return redis.error_reply('ERR this exchange was repeated before it arrived')
elseif cached and cached.sequence == sequence then
  return cachedReply(cached)
end

local unfinished, results, nextDue, dropped, followUps = {}, {}, -1, 0, 0
local ok, cursors
if count + OWN_LIMITS == 0 and redis.call('EXISTS', DELAYED, WAITING, LIMITS, DUE_BUCKETS, UNIQUE, WORKFLOW_LINKS, PAUSED) == 0 then
  unfinished = finish()
  ok, cursors = pcall(fetch, wanted)
else
  -- Lua makes a script's functions anew at each call, which for these takes longer than a short exchange.
  --include queue/fragments/delays
  --include queue/fragments/on-task-ended
  --include dead-letter/fragments/remove-dead-letter
  --include dead-letter/fragments/add-dead-letter
  --include queue/fragments/make-ready
  --include worker/fragments/promote
  --include limit/fragments/admission
  --include worker/fragments/settle
  unfinished = finish(onTaskEnded)
  results = settle(count)
  ok, cursors = pcall(function()
    nextDue = sooner(promote(DELAYED), hasWorkflowLinks() and promote(WAITING) or -1)
    if nextDue == 0 then
      -- Those that are still due may outrank the tasks that would fill the other slots.
      wanted = math.min(wanted, PROMOTIONS)
    end
    if hasBuckets() then
      reviewDueBuckets()
    end
    local paused = wanted > 0 and redis.call('EXISTS', PAUSED) == 1
    local from = paused and { '$', '$', '$' } or fetch(wanted, wanted > 0 and hasOpenBuckets() and admitWhileFetching)
    nextDue = sooner(nextDue, hasBuckets() and nextBucketDue() or -1)
    return from
  end)
  saveBuckets()
  dropped, followUps = droppedDeadLetters, addedFollowUps
end

if deliveredBytes > FETCH_BYTES then
  nextDue = 0
end

-- Verdicts must reach the worker. A failure will come again in an exchange that has none.
local described, fetched = pcall(deliveries)
if not (ok and described) and count + FINISHES == 0 then
  return redis.error_reply(reasonOf(ok and fetched or cursors))
end
fetched = described and fetched or { '', {}, {}, {} }

if count + FINISHES > 0 or fetched[1] ~= '' then
  redis.call('SET', REPLY_CACHE, cmsgpack.pack({ sequence = sequence, stamp = NOW_MICROS, dropped = dropped,
    unfinished = unfinished, verdicts = results, receipts = fetched[1] }), 'PX', cacheTtl)
end
return { NOW_MICROS, NOW_MICROS, nextDue, dropped, unfinished, results, fetched, ok and cursors or {}, followUps }
