-- Lets keys take turns while a worker fetches. Within a priority, each open bucket gives one task and goes to the
-- back of the rotation. The tasks that have no key take their turn as one more bucket.
--
-- @include limit/fragments/grants
-- @keys throttled, dueBuckets, rotation, awaitingTotal
-- @exports reviewDueBuckets, admitInTurns, hasOpenBuckets, millisToNextReview
-- @arg limits  LimitRule[]  The limits that this worker knows in the queue. Its rules replace the stored ones.

-- A script gives buckets this many turns at most, so that it does not block Redis for long.
local turnsLeft = 256
-- This stands for the tasks that have no key, in a page of the rotation.
local UNKEYED = ''
-- The first member of each limit's list of buckets that wait for the total, or false if the list is empty.
local firstAwaiting = {}

-- Reviews the buckets that this script has changed, and those whose review time has come.
function reviewDueBuckets()
  loadDueBuckets()
  for _, limit in ipairs(args.limits) do
    -- A worker of format 1 may have reviewed a total, and left the buckets that wait for it.
    local total = ruleOf(limit).total
    if total and firstMembersOf(keys.awaitingTotal, limit.name, '1')[1] then
      loadBucket(TOTAL_PREFIX .. limit.name).rule = total
    end
  end
  reviewChangedBuckets()
  flushScores()
end

-- Returns the name of the bucket's total if the total admits the task. Otherwise makes the bucket wait for it.
-- No bucket passes an earlier one that waits, or cheap tasks could keep a costly task waiting for ever.
local function passTotal(name, bucket, rule, rank, request)
  local limit = limitOf(name)
  local totalName = TOTAL_PREFIX .. limit
  local total = loadBucket(totalName)
  total.rule = rule.total
  local totalRule = ruleOf(total)
  expireUsage(totalName, total, totalRule.period)
  if firstAwaiting[limit] == nil then
    saveTotals()
    firstAwaiting[limit] = firstMembersOf(keys.awaitingTotal, limit, '1')[1] or false
  end
  local fits, earlier = freePermits(total, totalRule, request.cost) >= 1, firstAwaiting[limit]
  local member = (earlier or not fits) and awaitingMember(name, rank, scoreOf(name) % 1e14, request.cost)
  if fits and (not earlier or earlier == bucket.awaiting or isBefore(member, earlier)) then
    stopAwaitingTotal(bucket)
    return totalName
  end
  awaitTotal(name, bucket, rank, member)
  firstAwaiting[limit] = earlier and isBefore(earlier, member) and earlier or member
end

-- Reads the first tasks of each bucket in a page, and the permit requests of those that are likely to run.
local function readWaitingLists(names, each)
  local lists, ids, count = {}, {}, tostring(each + 1)
  preloadBuckets(names)
  for i = 1, #names do
    local name = names[i]
    local bucket = touchBucket(name)
    local rule = ruleOf(bucket)
    local list = rule.concurrency == 1 and { nextWaitingTask(name, bucket, rule) or nil }
      or firstMembersOf(keys.throttled, name, count)
    for j = 1, math.min(#list, each, freePermits(bucket, rule, 0)) do
      ids[#ids + 1] = string.sub(list[j], #name + 19)
    end
    lists[i] = { name = name, bucket = bucket, rule = rule, members = list, position = 1, complete = #list <= each,
      checked = false }
  end
  preload(requests, ids)
  return lists
end

-- Moves on to a waiting list's next member, and returns it.
local function advance(list)
  local members, position = list.members, list.position + 1
  if not members[position] and not list.complete then
    local from, to = '(' .. members[position - 1], '(' .. list.name .. '\v'
    members = redis.call('ZRANGEBYLEX', keys.throttled, from, to, 'LIMIT', 0, 8)
    list.members, list.complete, position = members, #members < 8, 1
  end
  list.position = position
  return members[position]
end

-- Tells whether a bucket's next task can run and has the given rank. If not, moves the bucket to where it belongs.
local function staysInRotation(list, first, rank, paused)
  local name, bucket, rule = list.name, list.bucket, list.rule
  if paused or not first or not hasPermitFor(name, bucket, rule, first) then
    closeBucket(name, bucket, rule, first)
  elseif string.byte(first, #name + 2) - 48 ~= rank then
    openBucket(name, bucket, rule, first)
  else
    return true
  end
end

-- Gives a bucket its turn. Returns whether the bucket has taken another turn, at the back.
local function takeTurn(list, rank)
  local name, bucket, rule, first = list.name, list.bucket, list.rule, list.members[list.position]
  turnsLeft = turnsLeft - 1
  if not list.checked and not staysInRotation(list, first, rank, pauseEnd(name, bucket)) then
    return false
  end
  local id = string.sub(first, #name + 19)
  local request = getCached(requests, id)
  if not request then
    -- Someone has deleted the task's request by hand.
    closeBucket(name, bucket, rule, first)
    return false
  end
  local totalName = rule.total and passTotal(name, bucket, rule, rank, request)
  if rule.total and not totalName then
    return false
  end
  grantPermit(id, request, first, bucket, rule, totalName)
  list.checked = staysInRotation(list, advance(list), rank)
  if list.checked then
    newScores[name] = openScore(rank, nextTurn(rank))
  end
  return list.checked
end

-- Returns the front of a rotation, and whether that is all of it.
local function readPage(rank, size, unkeyedTurn)
  local from, to = rotationRange(rank)
  local names = redis.call('ZRANGEBYSCORE', keys.dueBuckets, from, to, 'LIMIT', 0, size)
  local page = names[1] and readWaitingLists(names, math.ceil(size / #names)) or {}
  if names[1] and unkeyedTurn then
    local ahead = redis.call('ZCOUNT', keys.dueBuckets, rotationRange(rank, math.max(0, unkeyedTurn() - 1)))
    if ahead <= #page then
      table.insert(page, ahead + 1, UNKEYED)
    end
  end
  return page, #names < size
end

-- Takes one priority's tasks in turns, for as long as a bucket of that priority is open. Returns whether the
-- fetch may go on. It may not when the turns have run out, and the worker then comes back for more at once.
function admitInTurns(priority, anyInStream, wanted)
  local rank, turn, storedTurn = PRIORITY_RANKS[priority], nil, nil
  local function unkeyedTurn()
    if not turn then
      storedTurn = tonumber(redis.call('HGET', keys.rotation, priority)) or 0
      turn = storedTurn > lastTurn(rank) and nextTurn(rank) or storedTurn
    end
    return turn
  end

  while canDeliverMore(wanted) and turnsLeft > 0 and firstScore() < openScore(rank + 1, 0) do
    local page, whole = readPage(rank, math.min(wanted - delivered, turnsLeft), anyInStream and unkeyedTurn)
    if not page[1] then
      break
    end
    local position = 1
    while page[position] and canDeliverMore(wanted) and turnsLeft > 0 do
      local list, again = page[position], nil
      if list ~= UNKEYED then
        again = takeTurn(list, rank)
      else
        anyInStream = fetchFromStream(priority, delivered + 1)
        turn = anyInStream and nextTurn(rank) or turn
        -- Once no bucket is left, the fetch reads the rest of the stream in bulk.
        again = anyInStream and page[position + 1]
      end
      -- Behind the end of a partial page are other buckets, whose turns come first.
      page[#page + 1], position = again and whole and list or nil, position + 1
    end
    saveGrants()
    reviewChangedBuckets()
    flushScores()
    firstAwaiting = {}
  end
  if turn ~= storedTurn then
    redis.call('HSET', keys.rotation, priority, string.format('%.0f', turn))
  end
  return turnsLeft > 0
end

function hasOpenBuckets()
  return hasBuckets() and firstScore() < 0
end

-- Returns the milliseconds until a bucket needs a worker, or nil if none will.
function millisToNextReview()
  local due = firstScore()
  if due < 0 then
    due = tonumber(redis.call('ZRANGEBYSCORE', keys.dueBuckets, 0, '+inf', 'WITHSCORES', 'LIMIT', 0, 1)[2]) or math.huge
  end
  return turnsLeft == 0 and 0 or due < math.huge and math.max(0, math.min(due - NOW_MILLIS, 86400000))
end
