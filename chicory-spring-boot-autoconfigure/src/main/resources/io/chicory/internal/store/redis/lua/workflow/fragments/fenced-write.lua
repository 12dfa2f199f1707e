-- Lets a running task write to its own journal only while its worker holds the lease. This fences off a
-- worker that was taken for dead, or whose task was cancelled.
--
-- @include queue/fragments/streams
-- @include queue/fragments/maxmemory
-- @include workflow/fragments/write-journal
-- @arg consumer     string   The worker's id.
-- @arg receipt      string
-- @reply leaseLost  boolean  Whether nothing was written, because the lease is lost.

-- Opens the journal if the lease holds, and tells whether it does.
local function openJournalIfLeased()
  -- A running task must be able to finish on a full server.
  allowWritesAtMaxmemory()
  local code, entry = splitPrefix(args.receipt)
  local leased = isLeased(STREAMS[code], entry, args.consumer)
  if leased then
    openJournal()
  end
  return leased
end
