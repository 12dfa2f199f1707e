-- Stores batches of tasks, each whole or not at all. A repeat gets the first call's answer.
-- KEYS: if results are here, the result key of each task whose id the caller chose
-- ARGV: sequence, the memo's TTL in ms, the cap or 0, 1 if results are here; then for each
--       batch its size, and for each task: id, 1 if chosen, lane, when, message.
--       'when' is '', '+' and a delay in seconds, or '@' and epoch seconds.
-- Returns a letter for each task: N(ew), D(uplicate) or F(ull).
--include queue
--include stamps
--include delays
local sequence, memoTtl, cap, resultsHere = nextArg(), nextArg(), tonumber(nextArg()), nextArg() == '1'

local lastSequence, lastAnswer = string.match(redis.call('GET', MEMO) or '', '^(%d+):(.*)')
if lastSequence == sequence then
  -- A write, so that a WAIT after this covers the first call too.
  redis.call('PEXPIRE', MEMO, memoTtl)
  return { lastAnswer }
elseif lastSequence and tonumber(lastSequence) > tonumber(sequence) then
  return redis.error_reply('ERR this enqueue was given up before it arrived')
end

local function readTask(seen)
  local task = {}
  task.id, task.chosen, task.lane, task.when, task.data = nextArg(), nextArg() == '1', nextArg(), nextArg(), nextArg()
  if task.chosen then
    task.resultKey = resultsHere and nextKey()
    task.taken = seen[task.id] or whereIs(task.id) or keepsId(redis.call('HGET', OUTCOMES, task.id))
      or (task.resultKey and keepsId(headOf(task.resultKey)))
    seen[task.id] = true
  end
  return task
end

-- Redis refuses the first write here at maxmemory, so that nothing is left half done.
local function store(task)
  local form, seconds = split(task.when)
  local due = form == '+' and NOW + seconds or tonumber(seconds)
  local place = 'S'
  if due and due > NOW then
    hold(task.id, task.lane, '', task.data, due)
  else
    place = task.lane .. redis.call('XADD', LANES[task.lane], '*', 'data', task.data, 'task_id', task.id)
  end
  redis.call('HSET', INDEX, task.id, place)
  if task.chosen then
    -- What remains of an earlier, cancelled use of the id.
    redis.call('HDEL', OUTCOMES, task.id)
    if task.resultKey then
      redis.call('DEL', task.resultKey)
    end
  end
end

-- These fail on a key of the wrong type, before anything is written.
redis.call('HLEN', INDEX)
local live = countStored() - redis.call('XLEN', DEAD)
local room = cap > 0 and cap - live or math.huge

local answer = {}
while ARGV[lastArg + 1] do
  local tasks, seen, new = {}, {}, 0
  for i = 1, tonumber(nextArg()) do
    tasks[i] = readTask(seen)
    new = new + (tasks[i].taken and 0 or 1)
  end
  local full = new > 0 and new > room
  room = full and room or room - new
  for _, task in ipairs(tasks) do
    answer[#answer + 1] = full and 'F' or task.taken and 'D' or 'N'
    if answer[#answer] == 'N' then
      store(task)
    end
  end
end
announceDelays()
answer = table.concat(answer)
redis.call('SET', MEMO, sequence .. ':' .. answer, 'PX', memoTtl)
return { answer }
