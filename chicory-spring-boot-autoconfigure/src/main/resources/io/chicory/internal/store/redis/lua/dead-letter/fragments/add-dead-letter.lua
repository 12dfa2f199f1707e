-- ARGV: how many dead letters to keep, or 0 for all
local MAX_DEAD = tonumber(nextArg())
local droppedDeadLetters = 0

-- Redis gives scripts no calendar. Counting from March 1968 puts each leap day at a year's end.
local function isoNow()
  local days, seconds = math.floor(time[1] / 86400) + 671, time[1] % 86400
  local year = 1968
  while true do
    local leap = (year + 1) % 4 == 0 and ((year + 1) % 100 ~= 0 or (year + 1) % 400 == 0)
    local length = leap and 366 or 365
    if days < length then
      break
    end
    days, year = days - length, year + 1
  end
  local month = 3
  for _, length in ipairs({ 31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31 }) do
    if days < length then
      break
    end
    days, month = days - length, month + 1
  end
  return string.format('%04d-%02d-%02dT%02d:%02d:%02d.%06dZ', month > 12 and year + 1 or year, (month - 1) % 12 + 1,
    days + 1, seconds / 3600, seconds / 60 % 60, seconds % 60, time[2])
end

local function addDeadLetter(key, letter)
  local fields = { 'data', letter.data, 'failed_at', isoNow(), 'error', letter.error, 'retry_count', letter.retries,
    'task_id', letter.id, 'task_name', letter.name, 'priority', letter.priority, 'trace', letter.trace }
  if key ~= letter.id then
    fields[#fields + 1] = 'index_key'
    fields[#fields + 1] = key
  end
  redis.call('HSET', INDEX, key, 'd' .. redis.call('XADD', DEAD, '*', unpack(fields)))
  local excess = MAX_DEAD > 0 and redis.call('XLEN', DEAD) - MAX_DEAD or 0
  if excess > 0 then
    for _, oldest in ipairs(redis.call('XRANGE', DEAD, '-', '+', 'COUNT', math.min(excess, 20))) do
      closeWorkflow(removeDeadLetter(oldest[1], toMap(oldest[2])))
      droppedDeadLetters = droppedDeadLetters + 1
    end
  end
end
