-- Takes apart the values that Redis commands return and that Chicory stores.

-- Turns a list of names and values, as in a stream entry or an XINFO reply, into a table.
local function toMap(list)
  local map = {}
  for i = 1, #list, 2 do
    map[list[i]] = list[i + 1]
  end
  return map
end

-- Returns the first character and the rest. A receipt splits into its stream's code and its entry's id.
local function splitPrefix(text)
  return string.sub(text, 1, 1), string.sub(text, 2)
end

-- Returns a stream entry's fields, or nil if the entry has been deleted.
local function readEntry(stream, entry)
  local found = redis.call('XRANGE', stream, entry, entry)[1]
  return found and toMap(found[2])
end
