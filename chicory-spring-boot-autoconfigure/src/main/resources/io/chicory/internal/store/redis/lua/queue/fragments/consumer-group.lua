-- Reads the consumer group that all of a queue's workers share. A lease is an entry in the group's
-- pending list, and the entry's idle time is the age of the lease.
--
-- @include queue/fragments/parsing
-- @arg group  string  The group's name. QueueKeys sets it.

-- Tells whether an entry is leased to this consumer, or to anyone if no consumer is given.
local function isLeased(stream, entry, consumer)
  local pending = redis.pcall('XPENDING', stream, args.group, entry, entry, 1)
  if pending.err and not string.find(pending.err, 'NOGROUP') then
    error(pending.err)
  end
  return pending[1] ~= nil and (consumer == nil or pending[1][2] == consumer)
end

-- Returns what XINFO says of the group, or nil if the stream or the group is missing.
local function groupInfo(stream)
  if redis.call('EXISTS', stream) == 1 then
    for _, fields in ipairs(redis.call('XINFO', 'GROUPS', stream)) do
      local group = toMap(fields)
      if group.name == args.group then
        return group
      end
    end
  end
end
