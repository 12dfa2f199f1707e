-- Removes what an earlier task with this id has left. Its children may be yet to be cancelled, so the
-- errand that does that takes over their names.
local function discardJournal(id, journal, updates)
  local followUp = redis.call('HGET', FOLLOW_UPS, 'c' .. id)
  if followUp then
    local lines = { string.format('%016.0f', NOW_MICROS) .. string.match(followUp, '\n.*') }
    for _, field in ipairs(redis.call('HKEYS', journal)) do
      lines[#lines + 1] = string.find(field, '^#children ') and field .. '\n' or nil
    end
    redis.call('HSET', FOLLOW_UPS, 'c' .. id, table.concat(lines))
  end
  redis.call('UNLINK', journal, updates)
end
