-- Keeps the bounds on all of a limit's keys together. A total is a bucket with the name '\t*<limit>' and no
-- waiting list. A task under a total holds a second permit, from that bucket. The bucket's field 'full' is
-- true while it has no room.
--
--   totalPermits   These permits, by the task's id. They are apart from the permit requests, so that a recovery
--                  scan can find those of tasks that a process of format 1 has ended.
--   awaitingTotal  The buckets that only their total holds back. They leave the rotation, where they would hide
--                  the buckets of other limits, and return to the same turn. A member is
--                  '<limit>\n<rank><turn><cost of the first task>\t<limit key>'.
--
-- @include limit/fragments/due-buckets
-- @include limit/fragments/usage
-- @keys totalPermits, awaitingTotal, rotation
-- @exports trackRoom, rotationChanges, TOTAL_PREFIX, totalPermits, saveTotals, awaitingMember, parseAwaiting
-- @exports isBefore, stopAwaitingTotal, awaitTotal, reopenAwaiting

TOTAL_PREFIX = '\t*'
-- A worker of format 1 does not read the list. So a bucket there also has a review time, this far ahead.
local AWAITING_REVIEW_MILLIS = 60000

totalPermits = newCache(keys.totalPermits, '')
-- The members that join the list (true) or leave it (false).
local awaitingChanges = {}
-- The fields to write to the rotation hash.
rotationChanges = {}

function saveTotals()
  flush(totalPermits)
  saveMembers(keys.awaitingTotal, awaitingChanges)
  for field, value in pairs(rotationChanges) do
    redis.call('HSET', keys.rotation, field, formatScore(value))
    rotationChanges[field] = nil
  end
end

function awaitingMember(name, rank, turn, cost)
  local limit = limitOf(name)
  return limit .. string.format('\n%d%016.0f%.0f', rank, turn, cost) .. string.sub(name, #limit + 1)
end

-- Returns a member's bucket, rank, turn and cost.
function parseAwaiting(member)
  local limit, rank, turn, cost, key = string.match(member, '^([^\n]*)\n(%d)(' .. string.rep('%d', 16) .. ')(%d+)(.*)')
  return limit .. key, rank + 0, turn + 0, cost + 0
end

-- Compares two members of one limit by rank and turn. Lua's own order of strings would depend on the locale.
function isBefore(member, other)
  local _, rank, turn = parseAwaiting(member)
  local _, otherRank, otherTurn = parseAwaiting(other)
  return rank < otherRank or (rank == otherRank and turn <= otherTurn)
end

function stopAwaitingTotal(bucket)
  if bucket.awaiting then
    awaitingChanges[bucket.awaiting], bucket.awaiting = false, nil
  end
end

function awaitTotal(name, bucket, rank, member)
  stopAwaitingTotal(bucket)
  rotationChanges[rank] = lastTurn(rank)
  awaitingChanges[member], bucket.awaiting = true, member
  setScore(name, NOW_MILLIS + AWAITING_REVIEW_MILLIS)
end

-- Notes when a total stops being full, since a backlog that the total has held back lacks workers only from then.
-- A total that was full of uses got room at its review time.
function trackRoom(name, total)
  local full = freePermits(total, ruleOf(total), 1) < 1
  if total.full and not full then
    rotationChanges['free\t' .. string.sub(name, 3)] = math.min(scoreOf(name) or NOW_MILLIS, NOW_MILLIS)
  end
  total.full = full or nil
end

-- Returns as many buckets to the rotation as the total has room for, in the order of their turns.
function reopenAwaiting(limit, total)
  local rule, planned = ruleOf(total), { running = total.running, calls = total.calls, spent = total.spent,
    stopping = total.stopping }
  local room = math.min(freePermits(total, rule, 0), 128)
  for _, member in ipairs(room > 0 and firstMembersOf(keys.awaitingTotal, limit, room) or {}) do
    if awaitingChanges[member] ~= false then
      local name, rank, turn, cost = parseAwaiting(member)
      if freePermits(planned, rule, cost) < 1 then
        return
      end
      planned.spent = planned.spent + cost
      local bucket = touchBucket(name)
      awaitingChanges[member] = false
      if bucket.awaiting == member then
        bucket.awaiting = nil
        setScore(name, openScore(rank, turn))
      else
        unreviewed[name] = true
      end
    end
  end
end
