-- Renews the leases that this consumer still holds.
-- ARGV: the consumer, receipts...
-- Returns the receipts that it has lost.
--include queue/fragments/streams
--include worker/fragments/deliveries
local lost = {}
for receipt in nextArg do
  local lane, entry = splitPrefix(receipt)
  if not renewLease(STREAMS[lane], entry) then
    lost[#lost + 1] = receipt
  end
end
return lost
