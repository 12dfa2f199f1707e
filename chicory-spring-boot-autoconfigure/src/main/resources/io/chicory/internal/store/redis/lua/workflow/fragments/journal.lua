-- Names the task whose journal a script works on. A journal is a hash. Each step or wait has a name,
-- and that name has these fields:
--
--   '<name>\nv'       the recorded value: '<time> <value>'
--   '<name>\nw'       the wait: '<inputs> <1 if over> <inputs needed> <opened at> <deadline or 0>'
--   '<name>\na<key>'  an input to the wait: '<time> <number> <1 if it may be replaced> <value>'
--   '<name>\na~'      no input, but a mark that one of them is encoded. See deliver-to-wait.lua.
--   '<name>\nr'       the wait for room for its children: '<children enqueued> <turn> <backoffs> <deadline>'
--
-- Times are epoch microseconds. Fields that begin with '#' describe the journal itself, such as '#bytes'
-- for its size and '#last' for the name that the task last wrote to. JournalParser reads the same format.
--
-- @keys workflowLinks
-- @arg id       string  The task's id.
-- @arg journal  key

-- A journal is open from its first write until its task can never run again.
local function isJournalOpen()
  return redis.call('HEXISTS', keys.workflowLinks, 'j' .. args.id) == 1
end
