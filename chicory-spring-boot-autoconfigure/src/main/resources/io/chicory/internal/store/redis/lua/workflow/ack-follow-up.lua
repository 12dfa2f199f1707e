-- Forgets an errand that is done, but not a later one of the same name. A closed journal begins to expire.
-- KEYS: the fragment's
-- ARGV: the fragment's, the errand's letter and time, how long to keep a journal in ms
-- Returns nothing.
--include queue/fragments/streams
--include workflow/fragments/journal
local letter, stamp, retention = nextArg(), nextArg(), nextArg()
if string.sub(redis.call('HGET', FOLLOW_UPS, letter .. ID) or '', 1, #stamp) == stamp then
  redis.call('HDEL', FOLLOW_UPS, letter .. ID)
  if letter == 'c' and not isOpen() then
    redis.call('PEXPIRE', JOURNAL, retention)
    redis.call('PEXPIRE', UPDATES, retention)
  end
end
return {}
