-- Takes and renews leases for the worker that runs the script. Every worker script begins with this
-- file, and can therefore write at maxmemory.
--
-- @include queue/fragments/consumer-group
-- @include queue/fragments/maxmemory
-- @arg consumer  string  The worker's id.

allowWritesAtMaxmemory()

-- Leases entries that no worker has read. A missing group is created at the stream's start, so that it
-- gets what was enqueued before it existed.
local function leaseNewEntries(stream, count)
  local read = redis.pcall('XREADGROUP', 'GROUP', args.group, args.consumer, 'COUNT', count, 'STREAMS', stream, '>')
  if read and read.err then
    if not string.find(read.err, 'NOGROUP') then
      error(read.err)
    end
    redis.call('XGROUP', 'CREATE', stream, args.group, '0')
    return leaseNewEntries(stream, count)
  end
  return read and read[1][2] or {}
end

-- Renews a lease, and tells whether the worker still held it. XCLAIM alone would take the lease back
-- from a new owner. On Redis 7, XCLAIM returns nothing for an entry that someone has deleted.
local function renewLease(stream, entry)
  return isLeased(stream, entry, args.consumer)
    and redis.call('XCLAIM', stream, args.group, args.consumer, 0, entry, 'JUSTID')[1]
end
