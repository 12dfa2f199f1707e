-- Reads a page of a task's journal.
--
-- @include queue/fragments/streams
-- @include queue/fragments/consumer-group
-- @include workflow/fragments/journal
-- @arg cursor       string        HSCAN's cursor, '0' at first.
-- @arg prefix       string        What the fields must begin with.
-- @arg open         boolean       Whether to read only an open journal, or only a closed one. Any other reads as empty.
-- @arg holder       LeaseHolder?  Given if a running task reads its own journal.
-- @reply leaseLost  boolean
-- @reply next       string?       The cursor for the next call. Absent after the last page.
-- @reply fields     map
--
-- @record LeaseHolder
-- @field consumer  string
-- @field receipt   string

if args.holder then
  local code, entry = splitPrefix(args.holder.receipt)
  if not isLeased(STREAMS[code], entry, args.holder.consumer) then
    return reply { leaseLost = true, fields = {} }
  end
end
if isJournalOpen() ~= args.open then
  return reply { fields = {} }
end
local page, fields = redis.call('HSCAN', args.journal, args.cursor, 'COUNT', 500), {}
for i = 1, #page[2], 2 do
  if string.sub(page[2][i], 1, #args.prefix) == args.prefix then
    fields[#fields + 1] = page[2][i]
    fields[#fields + 1] = page[2][i + 1]
  end
end
return reply { next = page[1] ~= '0' and page[1], fields = fields }
