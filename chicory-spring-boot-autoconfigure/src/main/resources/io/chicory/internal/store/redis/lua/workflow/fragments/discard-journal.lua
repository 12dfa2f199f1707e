-- Deletes the journal and the updates that an earlier task with the same id has left.
--
-- @include queue/fragments/clock
-- @keys followUps

-- The earlier task's children may not have been cancelled yet, and only its journal names their groups.
-- So the follow-up that will cancel them takes those names over.
local function discardJournal(id, journal, updates)
  local followUp = redis.call('HGET', keys.followUps, 'c' .. id)
  if followUp then
    local lines = { string.format('%016.0f', NOW_MICROS) .. string.match(followUp, '\n.*') }
    for _, field in ipairs(redis.call('HKEYS', journal)) do
      lines[#lines + 1] = string.find(field, '^#children ') and field .. '\n' or nil
    end
    redis.call('HSET', keys.followUps, 'c' .. id, table.concat(lines))
  end
  redis.call('UNLINK', journal, updates)
end
