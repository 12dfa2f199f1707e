-- Names a queue's five streams by their one-letter codes. A receipt is a code and an entry's id.
--
--   h, n, l  ready and leased tasks of high, normal and low priority
--   s        at-most-once tasks that have started
--   a        limited tasks that have been admitted, and hold a permit
--
-- @keys highStream, normalStream, lowStream, startedStream, admittedStream

local STREAMS = {
  h = keys.highStream, n = keys.normalStream, l = keys.lowStream, s = keys.startedStream, a = keys.admittedStream }
local READY_STREAMS, ALL_STREAMS = { 'h', 'n', 'l' }, { 'h', 'n', 'l', 's', 'a' }

-- Returns the code of an entry's priority. A task that has been started, admitted or released has left
-- the stream of its priority, and carries the code in a field.
local function priorityOf(code, fields)
  return code ~= 'n' and code ~= 'l' and string.match(fields.priority or '', '^[hnl]$') or code
end
