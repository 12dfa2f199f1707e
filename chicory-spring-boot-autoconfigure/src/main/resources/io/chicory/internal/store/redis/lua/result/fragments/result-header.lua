-- Holds all that scripts know of a result's JSON. A stored result begins with
-- '{"finished_at":<epoch seconds>,"state":"<STATE>"', and the outcome that a child sends to its parent
-- begins with the state. The rest is users' data and is never parsed, since Lua's cjson would damage
-- long integers and empty arrays. ResultHeader is the Java side of this file.

local CANCELLED_OUTCOME = '{"state":"CANCELLED"}'

local function deadLetteredOutcome(message, trace)
  return '{"state":"DEAD_LETTERED","error":' .. cjson.encode(message) .. ',"traceback":' .. cjson.encode(trace) .. '}'
end

local finishTimeField

-- Puts the finish time before a worker's result. The time is the TIME reply that the whole script uses.
local function withFinishTime(result, time)
  finishTimeField = finishTimeField or string.format('{"finished_at":%s.%06d,', time[1], time[2])
  return finishTimeField .. string.sub(result, 2)
end

-- Reads enough of a stored result for finishedAt and keepsId.
local function readHeader(key)
  return redis.call('GETRANGE', key, 0, 63)
end

-- Returns a stored result's finish time, or 0 if there is none.
local function finishedAt(result)
  return tonumber(string.match(result or '', '^{"finished_at":([%d.]+),')) or 0
end

-- Tells whether a stored result keeps its task's id from being used again.
local function keepsId(result)
  local state = string.match(result or '', '^{"finished_at":[%d.]+,"state":"([%u_]+)"')
  return state == 'SUCCESS' or state == 'FAILURE'
end
