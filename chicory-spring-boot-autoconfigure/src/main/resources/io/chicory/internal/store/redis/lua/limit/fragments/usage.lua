-- Keeps what counts against a bucket's rate and cost. Each use is a member '<bucket>\n<time> <calls> <cost> <id>'
-- of a sorted set, until its period is over. The permits here are those that permits.lua describes.
--
-- @include limit/fragments/buckets
-- @keys usage
-- @exports saveUsage, expireUsage, beginUse, refundPermit, correctUse

-- The members to add, each after its score, and those to remove.
local newUses, expiredUses = {}, {}
-- A script removes about this many uses at most. A bucket that has more to remove is due again at once.
local expiriesLeft = 1000
-- The buckets whose uses this script has read, as a set of names.
local upToDate = {}
-- The uses of cost 1 whose tasks have ended in this script. Up to nine of a bucket share a member, which has the
-- id of the first. These are their count and that id, by the bucket's name.
local sharedCounts, sharedIds = {}, {}
-- The middle of such a member, by its count. It is slow to format for each task.
local sharedDetails = {}

local function addUse(member)
  local count = #newUses
  newUses[count + 1], newUses[count + 2] = '0', member
end

local function addSharedUse(name)
  local calls = sharedCounts[name]
  sharedDetails[calls] = sharedDetails[calls] or string.format('\n%016.0f %d %d ', NOW_MICROS, calls, calls)
  addUse(name .. sharedDetails[calls] .. sharedIds[name])
  sharedCounts[name] = nil
end

local function shareUse(name, id)
  local calls = (sharedCounts[name] or 0) + 1
  sharedCounts[name], sharedIds[name] = calls, calls == 1 and id or sharedIds[name]
  if calls == 9 then
    addSharedUse(name)
  end
end

local function flushUses()
  if next(sharedCounts) then
    for name in pairs(sharedCounts) do
      addSharedUse(name)
    end
    sharedCounts = {}
  end
  if newUses[1] then
    redis.call('ZADD', keys.usage, unpack(newUses))
    newUses = {}
  end
end

function saveUsage()
  flushUses()
  callWithAll('ZREM', keys.usage, expiredUses)
  expiredUses = {}
end

local function usageMember(id, permit, at, calls, cost)
  return permit.gate .. string.format('\n%016.0f %d %.0f ', at, calls, cost) .. id
end

-- Takes the uses that have left the window off a bucket's counts, and notes the time of the oldest other use.
function expireUsage(name, bucket, period)
  local cutoff = NOW_MICROS - period
  if upToDate[name] or (bucket.oldestUse or 0) > cutoff then
    return
  end
  upToDate[name] = period > 0 or nil
  local from, count = '[' .. name .. '\n', 8
  while bucket.calls > 0 or bucket.spent > 0 do
    flushUses()
    local uses = redis.call('ZRANGEBYLEX', keys.usage, from, '(' .. name .. '\v', 'LIMIT', '0', count)
    for i = 1, #uses do
      local at, calls, cost = string.match(uses[i], '^(%d+) (%d) (%d+)', #name + 2)
      bucket.oldestUse = at + 0
      if bucket.oldestUse > cutoff or expiriesLeft <= 0 then
        return
      end
      bucket.calls, bucket.spent, expiriesLeft = bucket.calls - calls, bucket.spent - cost, expiriesLeft - 1
      expiredUses[#expiredUses + 1] = uses[i]
    end
    if #uses < count then
      break
    end
    from, count = '(' .. uses[count], 64
  end
  bucket.oldestUse = nil
end

-- A use counts from the moment of the permit, but its period begins only here, once the task is known to
-- have started. So a slow start cannot put the tasks of two periods in one window.
function beginUse(id, permit, ended)
  if permit.unbegun then
    local bucket = touchBucket(permit.gate)
    local rule = ruleOf(bucket)
    -- A bucket that its window may have closed needs a review time, which only a use that has begun can give.
    if (rule.cost > 0 and not bucket.oldestUse) or (rule.rate > 0 and bucket.calls >= rule.rate) then
      unreviewed[permit.gate] = true
    end
    if upToDate[permit.gate] or (bucket.calls == 1 and bucket.spent == permit.cost) then
      bucket.oldestUse = bucket.oldestUse or NOW_MICROS
    end
    permit.unbegun = nil
    if ended and permit.cost == 1 then
      shareUse(permit.gate, id)
    else
      addUse(usageMember(id, permit, NOW_MICROS, 1, permit.cost))
      permit.begunAt = NOW_MICROS
    end
  end
end

-- Takes back the use of a task that had a permit and never started.
function refundPermit(permit)
  if permit.unbegun then
    local bucket = loadBucket(permit.gate)
    bucket.calls, bucket.spent, permit.unbegun = bucket.calls - 1, bucket.spent - permit.cost, nil
  end
end

-- Replaces the estimated cost with the real one. A refund goes to the window that was charged, and an
-- excess goes to the present window.
function correctUse(id, permit, cost)
  local bucket, begunAt = loadBucket(permit.gate), permit.begunAt
  saveUsage()
  if begunAt and cost > permit.cost then
    addUse(usageMember(id, permit, NOW_MICROS, 0, cost - permit.cost))
  elseif begunAt and redis.call('ZREM', keys.usage, usageMember(id, permit, begunAt, 1, permit.cost)) == 1 then
    addUse(usageMember(id, permit, begunAt, 1, cost))
  else
    return
  end
  bucket.spent, permit.begunAt = bucket.spent + cost - permit.cost, nil
end
