-- Pauses a limit key until it is resumed. Resuming also ends a pause that a task has asked for.
--
-- @include limit/fragments/reviews
-- @include queue/fragments/maxmemory
-- @arg bucket     string
-- @arg rule       string   The limit's rule, which is used if the bucket is new.
-- @arg pause      boolean
-- @reply changed  boolean

allowWritesAtMaxmemory()
local bucket = loadBucketToControl(args.bucket, args.rule)
local changed
if args.pause then
  changed, bucket.paused = not bucket.paused, true
else
  changed = bucket.paused or (bucket.pausedUntil or 0) > NOW_MILLIS
  bucket.paused, bucket.pausedUntil = nil, nil
end
saveBuckets()
return reply { changed = changed }
