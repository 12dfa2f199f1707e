-- Reads part of a journal.
-- ARGV: the fragment's, a cursor, what the fields must begin with, 'open' or 'closed' to read
--       only such a journal, and perhaps a consumer and a receipt whose lease must hold
-- Returns the next cursor or '0', and fields and values in turn; or 'lost' if the lease is.
--include queue/fragments/streams
--include workflow/fragments/journal
local cursor, prefix, open = nextArg(), nextArg(), nextArg() == 'open'
if ARGV[lastArg + 1] and not holdsLease() then
  return { 'lost' }
end
if isOpen() ~= open then
  return { '0', {} }
end
local page, found = redis.call('HSCAN', JOURNAL, cursor, 'COUNT', 500), {}
for i = 1, #page[2], 2 do
  if string.sub(page[2][i], 1, #prefix) == prefix then
    found[#found + 1] = page[2][i]
    found[#found + 1] = page[2][i + 1]
  end
end
return { page[1], found }
