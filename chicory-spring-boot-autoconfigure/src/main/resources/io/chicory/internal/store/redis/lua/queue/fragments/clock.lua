-- Reads Redis's clock once. Due times, leases and limits all use this clock and never a worker's,
-- so workers whose clocks differ still agree.

local TIME = redis.call('TIME')
local NOW_SECONDS = TIME[1] + TIME[2] / 1e6
local NOW_MICROS = TIME[1] * 1e6 + TIME[2]
local NOW_MILLIS = math.floor(NOW_MICROS / 1000)

-- Formats epoch seconds as the score of a sorted set. Lua by itself would print only 14 digits.
local function score(seconds)
  return string.format('%.6f', seconds)
end
