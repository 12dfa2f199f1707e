-- Settles the usual deliveries together. Each is a "fast ack": a task with no parent that has ended.
-- They come in a group for each stream. Results are written first and the entries are removed last.
-- A failure between the two repeats a task, where the other order would lose its result.
--
-- A settlement's result is '+' (applied), '-' (the lease is lost), or '!' and Redis's error.
--
-- @include queue/fragments/consumer-group
-- @include queue/fragments/streams
-- @include worker/fragments/leases
-- @include result/fragments/store-result
-- @keys index
-- @arg fastAcks  FastAcks[]
--
-- @record FastAcks
-- @field stream      string    The code of the stream.
-- @field unlimited   boolean   Whether the tasks were admitted by fairness keys. Those have a group of their own.
-- @field minEntry    string    The range of the entries' ids.
-- @field maxEntry    string
-- @field entries     string[]
-- @field ids         string[]  The task's id for each entry.
-- @field results     string[]  The result for each entry or ''. The list is empty if no task has a result.
-- @field resultKeys  key[]     The keys of the results that are not '', if results are in this database.

local APPLIED, LEASE_LOST = '+', '-'

-- Returns the message of what pcall has caught.
local function errorMessage(failure)
  return type(failure) == 'table' and failure.err or tostring(failure)
end

local function recordEnd(id, resultKey, result, onTaskEnded)
  storeResult(id, resultKey, result)
  if onTaskEnded then
    onTaskEnded(id, result or '')
  end
end

local function settleGroup(acks, offset, notApplied, onTaskEnded, onLeaseLost)
  local stream = STREAMS[acks.stream]
  local entries, ids, results, resultKeys = acks.entries, acks.ids, acks.results, acks.resultKeys

  -- One XPENDING finds nearly all the leases. It asks for twice as many, since the range also holds tasks
  -- that still run. A lease that it misses is checked by itself, as all are if this XPENDING fails.
  local pending = redis.pcall('XPENDING', stream, args.group, acks.minEntry, acks.maxEntry, 2 * #entries, args.consumer)
  local held = {}
  for i = 1, #pending do
    held[pending[i][1]] = true
  end

  local settledEntries, settledIds, resultCount = {}, {}, 0
  for i = 1, #entries do
    local entry, id, result = entries[i], ids[i], results[i] ~= '' and results[i]
    resultCount = result and resultCount + 1 or resultCount
    local ok, leased, failure = true, held[entry], nil
    if not leased then
      local leasedOrError
      ok, leasedOrError = pcall(isLeased, stream, entry, args.consumer)
      leased, failure = ok and leasedOrError, leasedOrError
    end
    if leased and (onTaskEnded or result) then
      ok, failure = pcall(recordEnd, id, resultKeys[resultCount], result, onTaskEnded)
    end
    if ok and leased then
      settledEntries[#settledEntries + 1], settledIds[#settledIds + 1] = entry, id
    else
      notApplied[#notApplied + 1] = offset + i - 1
      notApplied[#notApplied + 1] = ok and LEASE_LOST or '!' .. errorMessage(failure)
      if ok and onLeaseLost then
        onLeaseLost(acks.stream .. entry)
      end
    end
  end
  if #settledEntries > 0 then
    redis.call('XDEL', stream, unpack(settledEntries))
    redis.call('XACK', stream, args.group, unpack(settledEntries))
    redis.call('HDEL', keys.index, unpack(settledIds))
  end
end

-- Returns the position over all groups, from 0, and the result of each settlement that is not applied. The caller
-- gives both functions unless the queue has no unique key, limit, workflow or cancelled run.
local function settleFast(prepareToEnd, onLeaseLost)
  local notApplied, offset = {}, 0
  for _, acks in ipairs(args.fastAcks) do
    local onTaskEnded = prepareToEnd and prepareToEnd(acks.stream, acks.ids, acks.unlimited)
    settleGroup(acks, offset, notApplied, onTaskEnded, onLeaseLost)
    offset = offset + #acks.entries
  end
  return notApplied
end
