-- Picks some of the results that wait for the backend, a bounded amount.
-- Returns ids and results in turn.
--include queue
local outcomes, bytes = {}, 0
for _, id in ipairs(redis.call('HRANDFIELD', OUTCOMES, 256)) do
  local result = redis.call('HGET', OUTCOMES, id)
  outcomes[#outcomes + 1] = id
  outcomes[#outcomes + 1] = result
  bytes = bytes + #result
  if bytes > 1048576 then
    break
  end
end
return outcomes
