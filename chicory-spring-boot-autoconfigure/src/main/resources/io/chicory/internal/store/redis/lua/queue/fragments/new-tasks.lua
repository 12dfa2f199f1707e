-- ARGV for a task: id, lane, when, message, traits; then the key of a trait 'u'(nique) or
-- 'd'(ebounced), the gate, rule and cost of a trait 'g', and the token of a trait 't'. The trait 'c' is a chosen id.
-- 'when' is '', '+' and a delay in seconds, or '@' and epoch seconds.
local function readTask()
  local task = {}
  task.id, task.lane, task.when, task.data = nextArg(), nextArg(), nextArg(), nextArg()
  local traits = nextArg()
  if traits ~= '' then
    task.chosen, task.debounced = string.find(traits, 'c'), string.find(traits, 'd')
    task.key = string.find(traits, '[ud]') and nextArg()
    if string.find(traits, 'g') then
      task.gate, task.rule, task.cost = nextArg(), nextArg(), nextArg()
    end
    task.token = string.find(traits, 't') and nextArg()
  end
  return task
end

-- Redis refuses the first write here at maxmemory, so that nothing is left half done.
local function storeTask(task)
  local form, seconds = splitPrefix(task.when)
  local due = form == '+' and NOW + seconds or tonumber(seconds)
  local request = task.gate and newPermitRequest(task.gate, task.rule, task.cost, task.lane)
  if due and due > NOW then
    delay(task.id, task.lane, '', task.data, due)
    redis.call('HSET', INDEX, task.id, 'S')
    if request then
      savePermitRequest(task.id, request)
    end
  elseif request then
    hold(task.id, task.lane, '', task.data)
    throttle(task.id, request)
  else
    redis.call('HSET', INDEX, task.id,
      task.lane .. redis.call('XADD', STREAMS[task.lane], '*', 'data', task.data, 'task_id', task.id))
  end
  if task.key then
    acquireUniqueKey(task.key, task.id)
  end
end

-- These fail on a key of the wrong type, before anything is written.
local function remainingCapacity(cap)
  redis.call('HLEN', INDEX)
  local live = countStored() - redis.call('XLEN', DEAD)
  return cap > 0 and cap - live or math.huge
end
