-- Removes a follow-up that has been done. A later follow-up of the same name stays. If the follow-up
-- closed a journal, the journal and its updates begin to expire.
--
-- @include workflow/fragments/journal
-- @keys followUps
-- @arg updates          key
-- @arg kind             string  The first letter of the follow-up's name.
-- @arg addedAt          string  The first line of the follow-up's value.
-- @arg retentionMillis  string  How long to keep a closed journal.

local name = args.kind .. args.id
if string.sub(redis.call('HGET', keys.followUps, name) or '', 1, #args.addedAt) == args.addedAt then
  redis.call('HDEL', keys.followUps, name)
  if args.kind == 'c' and not isJournalOpen() then
    redis.call('PEXPIRE', args.journal, args.retentionMillis)
    redis.call('PEXPIRE', args.updates, args.retentionMillis)
  end
end
return reply {}
