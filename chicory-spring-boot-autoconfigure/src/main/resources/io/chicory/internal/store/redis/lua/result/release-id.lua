-- Deletes the result of a cancelled or dead-lettered task, so that its id can be used again. A result
-- that keeps its id stays, and so does one that is later than the caller has seen.
--
-- @include result/fragments/result-header
-- @arg resultKey   key
-- @arg finishedBy  number  The latest finish time that the result may have, in epoch seconds.

local header = readHeader(args.resultKey)
if not keepsId(header) and finishedAt(header) <= args.finishedBy then
  redis.call('DEL', args.resultKey)
end
return reply {}
