-- Renews the leases that this consumer still holds.
-- ARGV: the consumer, receipts...
-- Returns the receipts that it has lost.
--include queue
--include deliveries
local lost = {}
for receipt in nextArg do
  local lane, entry = split(receipt)
  if not renewLease(LANES[lane], entry) then
    lost[#lost + 1] = receipt
  end
end
return lost
