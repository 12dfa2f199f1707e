-- Stores batches of tasks, each whole or not at all. A repeat gets the first call's answer.
-- KEYS: the tokens that have been seen; then for each task whose id the caller chose, its journal,
--       its updates and, if results are here, its result
-- ARGV: sequence, the memo's TTL in ms, the cap or 0, 1 if results are here; then for each
--       batch its size and its tasks
-- Returns a letter for each task: N(ew), D(uplicate id), K(ey is owned), T(aken by an earlier call) or
-- F(ull); then for each K a line with the owner's id.
--include queue/fragments/streams
--include result/fragments/result-header
--include queue/fragments/delays
--include queue/fragments/on-task-ended
--include queue/fragments/remove-task
--include queue/fragments/new-tasks
--include workflow/fragments/discard-journal
local sequence, cacheTtl, cap, resultsHere = nextArg(), nextArg(), tonumber(nextArg()), nextArg() == '1'

local TOKENS, TOKEN_SECONDS = nextKey(), 30 * 86400

--include queue/fragments/cached-enqueue-reply

-- A debounced task that is running, or has a journal, can no longer take new arguments.
local function ownerOf(task)
  local owner = redis.call('HGET', UNIQUE, 'k' .. task.key)
  local lane, entry = splitPrefix(owner and locate(owner) or 'd')
  if lane == 'd' or not task.debounced then
    return lane ~= 'd' and owner
  end
  return not (STREAMS[lane] and isLeased(STREAMS[lane], entry)) and redis.call('HEXISTS', WORKFLOW_LINKS, 'j' .. owner) == 0 and owner
end

local function classify(task, ids, owners)
  if task.chosen then
    task.journal, task.updates = nextKey(), nextKey()
  end
  task.resultKey = task.chosen and resultsHere and nextKey()
  -- A new id is in the index only if this is a repeat, and Redis has evicted the memo.
  if (task.token and redis.call('ZSCORE', TOKENS, task.token)) or (not task.chosen and locate(task.id)) then
    return 'T'
  end
  if task.chosen and (ids[task.id] or locate(task.id) or keepsId(redis.call('HGET', PENDING_RESULTS, task.id))
      or (task.resultKey and keepsId(readHeader(task.resultKey)))) then
    return 'D'
  end
  if task.key then
    task.owner = owners[task.key] or ownerOf(task)
    owners[task.key] = task.owner or task.id
  end
  ids[task.id] = not task.owner
  return task.owner and 'K' or 'N'
end

local function store(task)
  storeTask(task)
  if task.chosen then
    -- What remains of an earlier, cancelled use of the id.
    redis.call('HDEL', PENDING_RESULTS, task.id)
    discardJournal(task.id, task.journal, task.updates)
    if task.resultKey then
      redis.call('DEL', task.resultKey)
    end
  end
end

local function replaceOwner(task)
  local from, to = string.find(task.data, task.id, 1, true)
  task.id, task.data = task.owner, string.sub(task.data, 1, from - 1) .. task.owner .. string.sub(task.data, to + 1)
  removeTask(task.id, locate(task.id))
  storeTask(task)
end

local room, letters, lines = remainingCapacity(cap), {}, {}
while ARGV[lastArg + 1] do
  local tasks, ids, owners, new = {}, {}, {}, 0
  for i = 1, tonumber(nextArg()) do
    tasks[i] = readTask()
    tasks[i].letter = classify(tasks[i], ids, owners)
    new = new + (tasks[i].letter == 'N' and 1 or 0)
  end
  local full = new > 0 and new > room
  room = full and room or room - new
  for _, task in ipairs(tasks) do
    local letter = full and 'F' or task.letter
    letters[#letters + 1] = letter
    if letter == 'N' then
      store(task)
    elseif letter == 'K' then
      lines[#lines + 1] = '\n' .. task.owner
      if task.debounced then
        replaceOwner(task)
      end
    end
    if task.token and not full then
      redis.call('ZADD', TOKENS, time[1] + TOKEN_SECONDS, task.token)
      redis.call('EXPIRE', TOKENS, TOKEN_SECONDS)
    end
  end
end
notifyOfEarlierDelay()
saveBuckets()
local answer = table.concat(letters) .. table.concat(lines)
redis.call('SET', REPLY_CACHE, sequence .. ':' .. answer, 'PX', cacheTtl)
return { answer }
