-- Closes a child group whose parent has ended, so that it takes no more children, and lists a page of
-- the children that have not ended. After the last page, the group's set begins to expire.
--
-- @include queue/fragments/parsing
-- @keys index
-- @arg childGroup       key
-- @arg cursor           string    SSCAN's cursor, '0' at first.
-- @arg retentionMillis  string    How long to keep the set.
-- @reply next           string?   The cursor for the next call. Absent after the last page.
-- @reply liveChildren   string[]

-- Redis allows the SREM at maxmemory, and then lets the script go on to the SADD.
redis.call('SREM', args.childGroup, '')
redis.call('SADD', args.childGroup, '')
local page, live = redis.call('SSCAN', args.childGroup, args.cursor, 'COUNT', 250), {}
for _, id in ipairs(page[2]) do
  live[#live + 1] = splitPrefix(redis.call('HGET', keys.index, id) or 'd') ~= 'd' and id or nil
end
if page[1] == '0' then
  redis.call('PEXPIRE', args.childGroup, args.retentionMillis)
end
return reply { next = page[1] ~= '0' and page[1], liveChildren = live }
