-- A worker's one round trip: settles deliveries, makes due tasks ready and fetches more.
-- A repeat settles nothing, and gets the first call's verdicts and deliveries.
-- KEYS: if results are here, the key of each result
-- ARGV: the fragments', then sequence, the memo's TTL in ms, how many to fetch, how many
--       settlements, and the settlements
-- Returns now and the results' stamp in microseconds, the ms until a task is due or -1, the
-- dead letters dropped, the verdicts, the deliveries, where to watch the three lanes from,
-- and 1 if it leaves errands.
--include queue
--include deliveries
--include results
--include delays
--include endings
--include remove-dead-letter
--include dead-letters
--include ready
--include settle
--include promote
--include admit
--include fetch
local sequence, memoTtl, wanted, count = tonumber(nextArg()), nextArg(), tonumber(nextArg()), tonumber(nextArg())

local memo = redis.call('GET', MEMO)
memo = memo and cmsgpack.unpack(memo)
if memo and memo.sequence > sequence then
  return redis.error_reply('ERR this exchange was repeated before it arrived')
elseif memo and memo.sequence == sequence then
  local taken, deliveries = {}, {}
  -- A start that was confirmed long ago must not let a task run that has been given up for dead.
  for i, verdict in ipairs(memo.verdicts) do
    local lane, entry = split(verdict)
    if lane == 's' and not (isLeased(LANES.s, entry, CONSUMER) and redis.call('XCLAIM', LANES.s, GROUP, CONSUMER, 0, entry, 'JUSTID')[1]) then
      memo.verdicts[i] = LEASE_LOST
    end
  end
  for _, receipt in ipairs(memo.receipts) do
    local lane, entry = split(receipt)
    local fields = isLeased(LANES[lane], entry, CONSUMER) and readEntry(LANES[lane], entry)
    if fields then
      redis.call('XCLAIM', LANES[lane], GROUP, CONSUMER, 0, entry, 'JUSTID')
      taken[#taken + 1] = { receipt, fields, 1 }
    end
  end
  describe(deliveries, taken)
  return { NOW_MICROS, memo.stamp, 0, memo.dropped, memo.verdicts, deliveries, {}, 1 }
end

local verdicts = settle(count)

local nextDue, receipts, deliveries, cursors = -1, {}, {}, {}
local ok, failure = pcall(function()
  nextDue = sooner(promote(DELAYED), hasFlows() and promote(WAITING) or -1)
  if hasGates() then
    wakeGates()
  end
  local taken
  taken, cursors = fetch(wanted)
  for i, delivery in ipairs(taken) do
    receipts[i] = delivery[1]
  end
  describe(deliveries, taken)
  nextDue = sooner(nextDue, hasGates() and nextGateDue() or -1)
end)
saveGates()
-- Verdicts must reach the worker. The failure will come again in an exchange that has none.
if not ok and count == 0 then
  return redis.error_reply(reasonOf(failure))
end

if count > 0 or #receipts > 0 then
  redis.call('SET', MEMO, cmsgpack.pack({ sequence = sequence, stamp = NOW_MICROS, dropped = droppedDeadLetters,
    verdicts = verdicts, receipts = receipts }), 'PX', memoTtl)
end
return { NOW_MICROS, NOW_MICROS, nextDue, droppedDeadLetters, verdicts, deliveries, cursors, newErrands }
