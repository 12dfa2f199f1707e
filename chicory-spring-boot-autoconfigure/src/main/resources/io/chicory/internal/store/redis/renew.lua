-- Renews the leases that this consumer still holds. XCLAIM alone would take back the others.
-- ARGV: the consumer, receipts...
-- Returns the receipts that it has lost.
--include queue
--include deliveries
local lost = {}
for receipt in nextArg do
  local lane, entry = split(receipt)
  local stream = LANES[lane]
  -- Redis 7 answers with nothing for an entry that someone has deleted.
  if not (isLeased(stream, entry, CONSUMER) and redis.call('XCLAIM', stream, GROUP, CONSUMER, 0, entry, 'JUSTID')[1]) then
    lost[#lost + 1] = receipt
  end
end
return lost
