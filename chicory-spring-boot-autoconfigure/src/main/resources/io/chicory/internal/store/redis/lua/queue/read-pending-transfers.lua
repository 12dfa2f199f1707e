-- Reads a random page of a hash whose fields wait to be taken to another hash slot or server: the
-- pending results, or the follow-ups.
--
-- @arg hash         key
-- @arg pageSize     number
-- @arg maxBytes     number  The page ends with the value that takes it past this size.
-- @reply transfers  map

local transfers, bytes = {}, 0
for _, field in ipairs(redis.call('HRANDFIELD', args.hash, args.pageSize)) do
  local value = redis.call('HGET', args.hash, field)
  transfers[#transfers + 1] = field
  transfers[#transfers + 1] = value
  bytes = bytes + #value
  if bytes > args.maxBytes then
    break
  end
end
return reply { transfers = transfers }
