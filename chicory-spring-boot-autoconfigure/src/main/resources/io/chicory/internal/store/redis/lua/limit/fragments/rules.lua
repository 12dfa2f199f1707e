-- Works out how many permits a bucket's numbers allow. buckets.lua describes the fields that this reads.
--
-- @include queue/fragments/clock

local parsedRules = {}

-- Returns the bucket's rate, cost, period in microseconds and concurrency, and the text of its total's rule.
local function ruleOf(bucket)
  local text = bucket.override and bucket.rule .. '/' .. bucket.override or bucket.rule
  local rule = parsedRules[text]
  if not rule then
    local numbers = { string.match(bucket.rule, '^(%d+) (%d+) (%d+) (%d+) ?(.*)') }
    for i, own in ipairs({ string.match(bucket.override or '', '^(%d+) (%d+) (%d+) (%d+)') }) do
      numbers[i] = own ~= '0' and own or numbers[i]
    end
    rule = { rate = numbers[1] + 0, cost = numbers[2] + 0, period = numbers[3] * 1000, concurrency = numbers[4] + 0,
      total = numbers[5] ~= '' and numbers[5] }
    parsedRules[text] = rule
  end
  return rule
end

-- Forgets a bucket's cancelled runs that have expired. Returns how many remain, and when the first expires.
local function countStopping(bucket)
  if not bucket.stopping then
    return 0
  end
  local count, firstExpiry = 0, nil
  for receipt, expiry in pairs(bucket.stopping) do
    if expiry > NOW_MILLIS then
      count, firstExpiry = count + 1, math.min(firstExpiry or expiry, expiry)
    else
      bucket.stopping[receipt] = nil
    end
  end
  bucket.stopping = count > 0 and bucket.stopping or nil
  return count, firstExpiry
end

-- Returns how many more tasks of a given cost the bucket's numbers allow now. A cost above the bound counts
-- as the whole bound, so that such a task runs once the window is empty.
local function freePermits(bucket, rule, cost)
  local free = rule.concurrency > 0 and rule.concurrency - bucket.running or math.huge
  if bucket.stopping then
    free = free - countStopping(bucket)
  end
  if rule.rate > 0 and rule.rate - bucket.calls < free then
    free = rule.rate - bucket.calls
  end
  if rule.cost > 0 then
    local left = rule.cost - bucket.spent
    free = math.min(free, cost > 0 and math.floor(left / math.min(cost, rule.cost)) or left < 0 and 0 or free)
  end
  return free
end
