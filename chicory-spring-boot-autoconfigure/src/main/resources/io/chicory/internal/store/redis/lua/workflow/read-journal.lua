-- Reads a page of a task's journal. The page ends with the value that takes it past a size. The fields that the
-- scan found and that did not fit are named in the reply, for the caller to ask for next.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include workflow/fragments/journal
-- @arg cursor       string        HSCAN's cursor, '0' at first.
-- @arg prefix       string        What the fields must begin with.
-- @arg remaining    string[]      The fields that the last page had no room for. If there are any, nothing is scanned.
-- @arg maxBytes     number
-- @arg cutAt        number?       Where to cut steps, signals and children's outcomes, for a reader that only shows them.
-- @arg open         boolean       Whether to read only an open journal, or only a closed one. Any other reads as empty.
-- @arg holder       LeaseHolder?  Given if a running task reads its own journal.
-- @reply leaseLost  boolean
-- @reply next       string        The cursor for the next call, which is '0' once the scan is complete.
-- @reply remaining  string[]
-- @reply fields     map
--
-- @record LeaseHolder
-- @field consumer  string
-- @field receipt   string

local MAX_SCAN_COUNT = 500

if args.holder then
  local code, entry = splitPrefix(args.holder.receipt)
  if not isLeased(STREAMS[code], entry, args.holder.consumer) then
    return reply { leaseLost = true, next = '0', remaining = {}, fields = {} }
  end
end
if isJournalOpen() ~= args.open then
  return reply { next = '0', remaining = {}, fields = {} }
end

local cursor, names, scanned = args.cursor, args.remaining, {}
if #names == 0 then
  -- HSCAN cannot leave the values out. So it is asked for about as many fields as fit in a page.
  local journalBytes = tonumber(redis.call('HGET', args.journal, '#bytes')) or 0
  local count = math.ceil(args.maxBytes * (redis.call('HLEN', args.journal) + 1) / (journalBytes + 1))
  local pattern = string.gsub(args.prefix, '[%[%]*?\\]', '\\%0') .. '*'
  local page = redis.call('HSCAN', args.journal, cursor, 'MATCH', pattern, 'COUNT', math.min(count, MAX_SCAN_COUNT))
  cursor = page[1]
  for i = 1, #page[2], 2 do
    names[#names + 1], scanned[page[2][i]] = page[2][i], page[2][i + 1]
  end
end

-- A value that is encoded begins with a tilde, and can be decoded only as a whole.
local function isCut(name, value)
  return args.cutAt and not string.find(value, '^[%d ]+~')
    and (string.find(name, '^step ') or string.find(name, '^signal ') or string.find(name, '^call .*\na'))
end

local fields, remaining, bytes = {}, {}, 0
for _, name in ipairs(names) do
  if bytes >= args.maxBytes then
    remaining[#remaining + 1] = name
  else
    local value = scanned[name] or redis.call('HGET', args.journal, name)
    if value then
      fields[#fields + 1] = name
      fields[#fields + 1] = isCut(name, value) and string.sub(value, 1, args.cutAt) or value
      bytes = bytes + #name + #value
    end
  end
end
return reply { next = cursor, remaining = remaining, fields = fields }
