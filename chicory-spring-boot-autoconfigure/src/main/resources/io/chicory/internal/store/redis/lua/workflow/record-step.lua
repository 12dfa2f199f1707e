-- Records a value in a running task's journal, unless the field already has one.
--
-- @include workflow/fragments/fenced-write
-- @arg field     string
-- @arg value     string
-- @arg name      string?  The step that the task has now reached.
-- @arg maxBytes  number   The journal's maximum size.
-- @reply full    boolean  Whether nothing was written, because the journal is full.

if not openJournalIfLeased() then
  return reply { leaseLost = true }
end
if redis.call('HEXISTS', args.journal, args.field) == 0
    and not putIfRoom(args.field, NOW_MICROS_TEXT .. ' ' .. args.value, args.maxBytes) then
  return reply { full = true }
end
if args.name then
  redis.call('HSET', args.journal, '#last', args.name)
end
return reply {}
