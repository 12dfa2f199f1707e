-- KEYS: the task's journal and its updates    ARGV: the task's id
-- A journal is a hash. A name has the fields
--   '<name>\nv'       '<time> <value>'
--   '<name>\nw'       its wait: '<arrivals> <1 if over> <needed> <opened at> <deadline or 0>'
--   '<name>\na<key>'  an arrival: '<time> <number> <1 if it may be replaced> <value>'
-- and the fields that begin with '#' are the journal's own. Times are epoch microseconds.
--include workflow/fragments/discard-journal
local JOURNAL, UPDATES, ID = nextKey(), nextKey(), nextArg()
local MICROS = string.format('%.0f', NOW_MICROS)

local function isOpen()
  return redis.call('HEXISTS', WORKFLOW_LINKS, 'j' .. ID) == 1
end

-- What is there may be left from an earlier task with the same id.
local function openJournal()
  if redis.call('HSETNX', WORKFLOW_LINKS, 'j' .. ID, '') == 1 then
    discardJournal(ID, JOURNAL, UPDATES)
  end
end

-- Tells whether what is there belongs to the task that has the id now, or had it last.
local function isCurrent()
  return isOpen() or not locate(ID)
end

-- ARGV: the consumer, the receipt
local function holdsLease()
  local consumer, lane, entry = nextArg(), splitPrefix(nextArg())
  return isLeased(STREAMS[lane], entry, consumer)
end

-- ARGV: as for holdsLease
local function openAsOwner()
  -- At maxmemory, Redis lets a script that has begun to write go on, so a running task can finish.
  redis.call('XACK', STREAMS.n, GROUP, '0-0')
  if holdsLease() then
    openJournal()
    return true
  end
end

local function putWithin(limit, field, value)
  local size = #field + #value + 64
  if (tonumber(redis.call('HGET', JOURNAL, '#bytes')) or 0) + size <= limit then
    redis.call('HSET', JOURNAL, field, value)
    return redis.call('HINCRBY', JOURNAL, '#bytes', size)
  end
end

local function waitOf(name)
  local count, over, needed, openedAt, deadline =
    string.match(redis.call('HGET', JOURNAL, name .. '\nw') or '0 0 0 0 0', '^(%d+) (%d) (%d+) (%d+) (%d+)')
  return { count = tonumber(count), over = over == '1', needed = tonumber(needed), openedAt = openedAt, deadline = tonumber(deadline) }
end

local function hasTimedOut(wait)
  return wait.deadline > 0 and wait.deadline <= NOW_MICROS
end

local function saveWait(name, wait)
  wait.over = wait.over or (wait.needed > 0 and wait.count >= wait.needed)
  local text = string.format('%d %d %d %s %.0f', wait.count, wait.over and 1 or 0, wait.needed, wait.openedAt, wait.deadline)
  redis.call('HSET', JOURNAL, name .. '\nw', text)
  return text
end

local function waitMember(name, wait)
  return wait.openedAt .. '\n' .. ID .. '\n' .. name
end
