-- Formats the reply of TIME as ISO-8601 in UTC, since Redis gives scripts no calendar.

local function isoTime(time)
  -- Years are counted from 1 March 1968, which puts each leap day at the end of its year.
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
