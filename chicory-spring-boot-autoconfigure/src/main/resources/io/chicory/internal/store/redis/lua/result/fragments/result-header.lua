-- Reads the head of a stored result. The rest is users' data, and is never parsed.
local function finishedAt(result)
  return tonumber(string.match(result or '', '^{"finished_at":([%d.]+),')) or 0
end

local function keepsId(result)
  local state = string.match(result or '', '^{"finished_at":[%d.]+,"state":"([%u_]+)"')
  return state == 'SUCCESS' or state == 'FAILURE'
end

local function readHeader(key)
  return redis.call('GETRANGE', key, 0, 63)
end
