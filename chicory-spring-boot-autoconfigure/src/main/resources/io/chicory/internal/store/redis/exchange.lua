-- A worker's one round trip: settles deliveries, makes due tasks ready and fetches more.
-- A repeat settles nothing, and gets the first call's verdicts and deliveries.
-- KEYS: if results are here, the key of each result
-- ARGV: the fragments', with sequence, the memo's TTL in ms, how many to fetch, how many
--       settlements there are for settle.lua and how many limits for admit.lua, in the order below
-- Returns now and the results' stamp in microseconds, the ms until a task is due or -1, the
-- dead letters dropped, the verdicts of finish.lua and of settle.lua, the deliveries, where to
-- watch the three lanes from, and 1 if it leaves errands.
--include queue
--include deliveries
--include results
local sequence, memoTtl, wanted, count = tonumber(nextArg()), nextArg(), tonumber(nextArg()), tonumber(nextArg())
local OWN_LIMITS = tonumber(nextArg())
--include finish
--include fetch

local function answerAgain(memo)
  -- A start that was confirmed long ago must not let a task run that has been given up for dead.
  for i, verdict in ipairs(memo.verdicts) do
    local lane, entry = split(verdict)
    if lane == 's' and not renewLease(LANES.s, entry) then
      memo.verdicts[i] = LEASE_LOST
    end
  end
  for receipt in string.gmatch(memo.receipts, '%S+') do
    local lane, entry = split(receipt)
    local fields = renewLease(LANES[lane], entry) and readEntry(LANES[lane], entry)
    if fields then
      deliver(receipt, fields, 1)
    end
  end
  return { NOW_MICROS, memo.stamp, 0, memo.dropped, memo.unfinished, memo.verdicts, deliveries(), {}, 1 }
end

local memo = redis.call('GET', MEMO)
memo = memo and cmsgpack.unpack(memo)
if memo and memo.sequence > sequence then
  return redis.error_reply('ERR this exchange was repeated before it arrived')
elseif memo and memo.sequence == sequence then
  return answerAgain(memo)
end

local unfinished, verdicts, nextDue, dropped, errands = {}, {}, -1, 0, 0
local ok, cursors
if count + OWN_LIMITS == 0 and redis.call('EXISTS', DELAYED, WAITING, LIMITS, GATES, UNIQUE, FLOWS, PAUSED) == 0 then
  unfinished = finish()
  ok, cursors = pcall(fetch, wanted)
else
  -- Lua makes a script's functions anew at each call, which for these takes longer than a short exchange.
  --include delays
  --include endings
  --include remove-dead-letter
  --include dead-letters
  --include ready
  --include promote
  --include admit
  --include settle
  unfinished = finish(onEnded)
  verdicts = settle(count)
  ok, cursors = pcall(function()
    nextDue = sooner(promote(DELAYED), hasFlows() and promote(WAITING) or -1)
    if nextDue == 0 then
      -- Those that are still due may outrank the tasks that would fill the other slots.
      wanted = math.min(wanted, PROMOTIONS)
    end
    if hasGates() then
      wakeGates()
    end
    local paused = wanted > 0 and redis.call('EXISTS', PAUSED) == 1
    local from = paused and { '$', '$', '$' } or fetch(wanted, wanted > 0 and hasOpenGates() and admitBeside)
    nextDue = sooner(nextDue, hasGates() and nextGateDue() or -1)
    return from
  end)
  saveGates()
  dropped, errands = droppedDeadLetters, newErrands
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
  redis.call('SET', MEMO, cmsgpack.pack({ sequence = sequence, stamp = NOW_MICROS, dropped = dropped,
    unfinished = unfinished, verdicts = verdicts, receipts = fetched[1] }), 'PX', memoTtl)
end
return { NOW_MICROS, NOW_MICROS, nextDue, dropped, unfinished, verdicts, fetched, ok and cursors or {}, errands }
