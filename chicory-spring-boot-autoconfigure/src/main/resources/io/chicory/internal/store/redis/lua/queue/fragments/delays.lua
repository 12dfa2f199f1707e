-- The message of a task that is in no stream is in the held hash, after a header of its lane's
-- letter, the time since which no worker has known it (if so) and a '|'.
local function hold(id, lane, unknownSince, data)
  redis.call('HSET', HELD, id, lane .. unknownSince .. '|' .. data)
end

-- Returns a held task's lane and the fields of its entry, or nothing.
local function heldEntry(id)
  local held = redis.call('HGET', HELD, id)
  local lane, unknownSince, start = string.match(held or '', '^([hnl])(%d*)|()')
  local fields = held and { 'data', string.sub(held, start or 1), 'task_id', id }
  if lane and unknownSince ~= '' then
    fields[5], fields[6] = 'unknown_since', unknownSince
  end
  return lane or 'n', fields
end

-- A delayed task is the member '#<id>'.
local earliestAdded

local function delay(id, lane, unknownSince, data, due)
  hold(id, lane, unknownSince, data)
  redis.call('ZADD', DELAYED, score(due), '#' .. id)
  earliestAdded = math.min(earliestAdded or due, due)
end

-- Workers sleep until the first due time, so they need to hear only of an earlier one.
local function notifyOfEarlierDelay()
  if earliestAdded and redis.call('ZCOUNT', DELAYED, '-inf', '(' .. score(earliestAdded)) == 0 then
    redis.pcall('PUBLISH', CHANNEL, 'due')
  end
end
