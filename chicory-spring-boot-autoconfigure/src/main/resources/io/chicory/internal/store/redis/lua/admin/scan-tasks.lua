-- Looks through part of one section of a queue, a bounded amount.
-- ARGV: the section, a cursor or '', text that a message must have, how many to find at most
--       A section is a lane's letter and '+' (ready) or '-' (leased); 'D' (delayed) or 'W'
--       (waiting) and '+' (due) or '-'; or 'P' (parked).
-- Returns the next cursor or '' at the section's end, how many it looked at, and the tasks.
--include queue/fragments/streams
--include queue/fragments/delays
--include admin/fragments/task-snapshots
local kind, side = splitPrefix(nextArg())
local cursor, needle, wanted = nextArg(), nextArg(), tonumber(nextArg())

-- Each source gives a few more as { cursor, message, a function that describes it }.
local function fromLane(count)
  local group = groupInfo(STREAMS[kind])
  local delivered = group and group['last-delivered-id'] or '0-0'
  local from = cursor ~= '' and '(' .. cursor or side == '+' and '(' .. delivered or '-'
  local found = {}
  for i, entry in ipairs(redis.call('XRANGE', STREAMS[kind], from, side == '+' and '+' or delivered, 'COUNT', count)) do
    local fields = toMap(entry[2])
    found[i] = { entry[1], fields.data or '', function()
      return snapshotOfEntry(kind, entry[1], fields, side == '-' or isLeased(STREAMS[kind], entry[1]))
    end }
  end
  return found
end

local function fromLines(count)
  local found = {}
  for i, member in ipairs(redis.call('ZRANGEBYLEX', THROTTLED, '(' .. cursor, '+', 'LIMIT', 0, count)) do
    local turn, id = string.match(member, '^[^\n]*\n%d(' .. string.rep('%d', 16) .. ')(.*)')
    found[i] = { member, redis.call('HGET', HELD, id) or '', function() return snapshotOfHeld(id, 'P', turn / 1e6) end }
  end
  return found
end

local function rankAfterCursor(set)
  local due, member = string.match(cursor, '^(%S+) (.*)')
  if not due then
    return 0
  end
  local same = redis.call('ZSCORE', set, member) == due
  return same and redis.call('ZRANK', set, member) + 1 or redis.call('ZCOUNT', set, '-inf', '(' .. due)
end

local function fromSet(count)
  local set = kind == 'D' and DELAYED or WAITING
  local due = redis.call('ZCOUNT', set, '-inf', score(NOW))
  local first = math.max(rankAfterCursor(set), side == '-' and due or 0)
  local last = math.min(first + count, side == '+' and due or math.huge) - 1
  local found, members = {}, first <= last and redis.call('ZRANGE', set, first, last, 'WITHSCORES') or {}
  for i = 1, #members, 2 do
    local member, at = members[i], tonumber(members[i + 1])
    local mark, id = splitPrefix(member)
    local held = mark == '#' and redis.call('HGET', HELD, id)
    found[#found + 1] = { members[i + 1] .. ' ' .. member, held or member, function()
      return held and snapshotOfHeld(id, redis.call('HGET', INDEX, id), at)
        or { '', 'D', at <= NOW and 'PENDING' or 'SCHEDULED', 'n', member, score(math.max(0, math.min(at, 1e12))) }
    end }
  end
  return found
end

local source = STREAMS[kind] and fromLane or kind == 'P' and fromLines or fromSet
local tasks, seen, bytes, count = {}, 0, 0, 1
while #tasks < wanted and seen < 500 and bytes < 2097152 do
  local more = source(count)
  if #more == 0 then
    return { '', seen, tasks }
  end
  for _, candidate in ipairs(more) do
    if #tasks < wanted then
      cursor, seen, bytes = candidate[1], seen + 1, bytes + #candidate[2]
      tasks[#tasks + 1] = string.find(candidate[2], needle, 1, true) and candidate[3]() or nil
    end
  end
  -- Large messages are read a few at a time.
  count = math.max(1, math.min(count * 4, 64, math.floor(262144 * seen / (bytes + 1))))
end
return { cursor, seen, tasks }
