-- Pauses or resumes a queue. Workers fetch nothing from a paused queue.
--
-- @include queue/fragments/maxmemory
-- @include queue/fragments/notifications
-- @keys paused
-- @arg pause      boolean
-- @reply changed  boolean

if args.pause then
  allowWritesAtMaxmemory()
  return reply { changed = redis.call('SETNX', keys.paused, '') == 1 }
end
local changed = redis.call('DEL', keys.paused) == 1
notifyOfDueWork()
return reply { changed = changed }
