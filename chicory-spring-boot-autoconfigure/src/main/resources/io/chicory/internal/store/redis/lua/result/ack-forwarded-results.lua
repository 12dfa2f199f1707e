-- Removes the pending results that the result backend now has. A later result for the same id stays.
--
-- @include result/fragments/result-header
-- @keys pendingResults
-- @arg forwarded  ForwardedResult[]
--
-- @record ForwardedResult
-- @field id      string
-- @field header  string  The first bytes of the result, which hold its finish time.

for _, forwarded in ipairs(args.forwarded) do
  if finishedAt(redis.call('HGET', keys.pendingResults, forwarded.id)) == finishedAt(forwarded.header) then
    redis.call('HDEL', keys.pendingResults, forwarded.id)
  end
end
return reply {}
