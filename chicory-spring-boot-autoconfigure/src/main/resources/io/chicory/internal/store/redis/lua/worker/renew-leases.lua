-- Renews the leases that a worker still holds.
--
-- @include queue/fragments/streams
-- @include worker/fragments/leases
-- @arg receipts  string[]
-- @reply lost    string[]  The receipts whose lease the worker no longer holds.

local lost = {}
for _, receipt in ipairs(args.receipts) do
  local code, entry = splitPrefix(receipt)
  if not renewLease(STREAMS[code], entry) then
    lost[#lost + 1] = receipt
  end
end
return reply { lost = lost }
