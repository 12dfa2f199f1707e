-- Stores a result in the result backend, unless the same or a later result is there, and notifies the
-- callers that wait for it.
--
-- @include result/fragments/result-header
-- @arg resultKey      key
-- @arg result         string  The result, with its finish time.
-- @arg resultMillis   string  How long it is kept.
-- @arg resultChannel  string

if finishedAt(args.result) > finishedAt(readHeader(args.resultKey)) then
  redis.call('SET', args.resultKey, args.result, 'PX', args.resultMillis)
end
redis.pcall('PUBLISH', args.resultChannel, '')
return reply {}
