-- Keeps the sorted set of the buckets that need a worker, now or later.
--
-- An open bucket, which can admit a task now, has a negative score by its first task's priority and then by
-- its turn. The open buckets of a priority are its rotation: the first gives a task, and takes a new turn at
-- the back. A closed bucket has its review time in epoch ms. So has a paused limit, under its own name.
--
-- The rotation hash exists while any bucket is open or waits for its total. It has these fields:
--
--   openSince       since when some bucket has been open without a break, in epoch ms
--   h, n, l         the turn of the tasks of that priority that have no key
--   1, 2, 3         the last turn of that rank when a bucket left for its total. New turns must come after it
--   free\t<limit>   since when the limit's total has had room, in epoch ms
--
-- @include queue/fragments/clock
-- @include queue/fragments/notifications
-- @include limit/fragments/hash-cache
-- @keys dueBuckets, rotation, awaitingTotal
-- @exports endRotation, formatScore, firstScore, newScores, anyScoreChanged, openScore, rankAndTurn, rotationRange
-- @exports lastTurn, nextTurn, scoreOf, setScore, onBucketsOpened, limitPausedUntil, pauseLimit, flushScores
-- @exports saveScores

local MAX_TURN = 9e13

-- The scores to write, by the bucket's name. A score of false removes the bucket.
newScores = {}
local lastTurns, pauses = {}, {}
-- The earliest review time that this script has given, where 0 stands for a bucket that it has opened.
local earliestReview
anyScoreChanged = false
local cachedFirstScore

-- Returns the lowest score that has been written, or infinity if the set is empty.
function firstScore()
  if not cachedFirstScore then
    cachedFirstScore = tonumber(redis.call('ZRANGE', keys.dueBuckets, 0, 0, 'WITHSCORES')[2]) or math.huge
  end
  return cachedFirstScore
end

function openScore(rank, turn)
  return (rank - 4) * 1e14 + turn
end

-- Two small integers are formatted in half the time of one large float. A score has at least nine digits.
function formatScore(due)
  local size = math.abs(due)
  return string.format(due < 0 and '-%d%08d' or '%d%08d', size / 1e8, size % 1e8)
end

-- Returns the rank and the turn that a score stands for, or nothing if it is not the score of an open bucket.
function rankAndTurn(due)
  if due and due < 0 then
    return math.floor(due / 1e14) + 4, due % 1e14
  end
end

-- Returns the bounds of the scores in a rotation, up to a turn.
function rotationRange(rank, upTo)
  return string.format('%.0f', openScore(rank, 0)), string.format('%.0f', openScore(rank, upTo or MAX_TURN))
end

-- Returns the turn of the bucket at the back of a rotation. A worker of format 1 gives a bucket the age of its
-- first task as its turn, so a turn here is never less than the present time in epoch ms.
function lastTurn(rank)
  if not lastTurns[rank] then
    local from, to = rotationRange(rank)
    local last = redis.call('ZRANGE', keys.dueBuckets, to, from, 'BYSCORE', 'REV', 'LIMIT', 0, 1, 'WITHSCORES')[2]
    lastTurns[rank] = math.max(last and last % 1e14 or 0, redis.call('HGET', keys.rotation, rank) or 0, NOW_MILLIS)
  end
  return lastTurns[rank]
end

function nextTurn(rank)
  local turn = (lastTurns[rank] or lastTurn(rank)) + 1
  lastTurns[rank] = turn
  return turn
end

function scoreOf(name)
  local due = newScores[name]
  if due == nil then
    return tonumber(redis.call('ZSCORE', keys.dueBuckets, name))
  end
  return due or nil
end

function setScore(name, due)
  newScores[name] = due or false
  if due and (not earliestReview or due < earliestReview) then
    earliestReview = math.max(due, 0)
  end
end

-- Notes that the caller has opened buckets with a command of its own.
function onBucketsOpened()
  earliestReview, anyScoreChanged, cachedFirstScore = 0, true, nil
end

-- Returns when a limit's pause ends in epoch ms, or nothing if the limit is not paused.
function limitPausedUntil(limit)
  pauses[limit] = pauses[limit] or scoreOf(limit) or 0
  return pauses[limit] > NOW_MILLIS and pauses[limit]
end

function pauseLimit(limit, pausedUntil)
  redis.call('ZADD', keys.dueBuckets, 'GT', string.format('%.0f', pausedUntil), limit)
  pauses[limit], cachedFirstScore = nil, nil
end

function flushScores()
  if next(newScores) then
    local added, removed, count = {}, {}, 0
    for name, due in pairs(newScores) do
      if due then
        added[count + 1], added[count + 2], count = formatScore(due), name, count + 2
      else
        removed[#removed + 1] = name
      end
    end
    callWithAll('ZADD', keys.dueBuckets, added)
    callWithAll('ZREM', keys.dueBuckets, removed)
    newScores, anyScoreChanged, cachedFirstScore = {}, true, nil
  end
end

function endRotation()
  if redis.call('EXISTS', keys.awaitingTotal) == 1 then
    redis.call('HDEL', keys.rotation, 'openSince')
  else
    redis.call('DEL', keys.rotation)
  end
end

-- Workers are notified only of a bucket that is still open, or of a review time that is now the first.
function saveScores()
  flushScores()
  if anyScoreChanged then
    local first = firstScore()
    if first >= 0 then
      endRotation()
    elseif earliestReview == 0 then
      redis.call('HSETNX', keys.rotation, 'openSince', string.format('%.0f', NOW_MILLIS))
    end
    if math.max(first, 0) == earliestReview then
      notifyOfDueWork()
    end
    earliestReview, anyScoreChanged = nil, false
  end
end
