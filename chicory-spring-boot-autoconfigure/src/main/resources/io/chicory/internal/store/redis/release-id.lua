-- Deletes a result, unless it is one that keeps its task's id from being used again.
-- KEYS: the result
-- Returns 1 if the id is free.
--include stamps
if keepsId(headOf(KEYS[1])) then
  return { 0 }
end
redis.call('DEL', KEYS[1])
return { 1 }
