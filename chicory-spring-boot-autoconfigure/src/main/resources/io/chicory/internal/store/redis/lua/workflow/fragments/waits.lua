-- Reads and writes a wait in a task's journal. A wait is over once it has the inputs that it needs, or
-- at its deadline. The deadline is checked only in scripts that use this file, each of which is atomic,
-- so a race between an input and the deadline has one winner.
--
-- @include queue/fragments/clock
-- @include workflow/fragments/journal

-- A wait that the task has not opened yet needs 0 inputs, but may already have some.
local function readWait(name)
  local stored = redis.call('HGET', args.journal, name .. '\nw') or '0 0 0 0 0'
  local inputs, over, needed, openedAt, deadline = string.match(stored, '^(%d+) (%d) (%d+) (%d+) (%d+)')
  return { inputs = tonumber(inputs), over = over == '1', needed = tonumber(needed), openedAt = openedAt,
    deadline = tonumber(deadline) }
end

local function hasTimedOut(wait)
  return wait.deadline > 0 and wait.deadline <= NOW_MICROS
end

-- Ends the wait if it has enough inputs, stores it, and returns what it stored.
local function saveWait(name, wait)
  wait.over = wait.over or (wait.needed > 0 and wait.inputs >= wait.needed)
  local stored = string.format('%d %d %d %s %.0f',
    wait.inputs, wait.over and 1 or 0, wait.needed, wait.openedAt, wait.deadline)
  redis.call('HSET', args.journal, name .. '\nw', stored)
  return stored
end

-- Returns the text that stands for an open wait in the workflow links and among the approvals.
local function waitLink(name, wait)
  return wait.openedAt .. '\n' .. args.id .. '\n' .. name
end
