-- Lets a script write although Redis is at maxmemory, so that workers can drain a full server.
--
-- @include queue/fragments/consumer-group
-- @keys normalStream

-- Redis refuses only a script's first write for lack of memory. This XACK changes nothing and needs no
-- memory, but counts as that first write.
local function allowWritesAtMaxmemory()
  redis.call('XACK', keys.normalStream, args.group, '0-0')
end
