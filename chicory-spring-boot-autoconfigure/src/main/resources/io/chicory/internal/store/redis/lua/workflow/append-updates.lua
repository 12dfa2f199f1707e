-- Adds to a running task's updates, and drops the oldest beyond the bounds. A repeat adds nothing.
-- ARGV: the fragment's, the batch's id, the most updates, their most bytes; then for each update
--       'progress' or 'output', and its JSON
-- Returns 'stored', or 'lost' if the lease is.
--include queue/fragments/streams
--include workflow/fragments/links
--include workflow/fragments/journal
if not openAsOwner() then
  return { 'lost' }
end
local batch, mostUpdates, mostBytes = nextArg(), tonumber(nextArg()), tonumber(nextArg())
local state = redis.call('HMGET', JOURNAL, '#batch', '#updates', '#updateBytes')
if state[1] == batch then
  return { 'stored' }
end

local number, bytes = tonumber(state[2]) or 0, tonumber(state[3]) or 0
for kind in nextArg do
  local json = nextArg()
  number, bytes = number + 1, bytes + #json
  redis.call('XADD', UPDATES, '0-' .. number, kind, json)
  if kind == 'progress' then
    redis.call('HSET', JOURNAL, '#progress', number .. ' ' .. json)
  end
end
local length = redis.call('XLEN', UPDATES)
while length > 1 and (length > mostUpdates or bytes > mostBytes) do
  local oldest = redis.call('XRANGE', UPDATES, '-', '+', 'COUNT', 1)[1]
  redis.call('XDEL', UPDATES, oldest[1])
  length, bytes = length - 1, bytes - #oldest[2][2]
end
redis.call('HSET', JOURNAL, '#batch', batch, '#updates', number, '#updateBytes', bytes)
notifyOfUpdate(ID)
return { 'stored' }
