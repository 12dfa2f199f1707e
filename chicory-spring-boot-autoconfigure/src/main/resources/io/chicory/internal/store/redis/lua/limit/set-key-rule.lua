-- Gives a limit key numbers of its own, or takes them away. The change applies to the key's backlog at once.
--
-- @include limit/fragments/reviews
-- @include queue/fragments/maxmemory
-- @arg bucket     string
-- @arg rule       string   The limit's rule, which is used if the bucket is new.
-- @arg override   string?  The key's own numbers, as buckets.lua describes them.
-- @reply changed  boolean

-- Raising a limit can be what drains a full server.
allowWritesAtMaxmemory()
local bucket = loadBucketToControl(args.bucket, args.rule)
local changed = bucket.override ~= args.override
bucket.override = args.override
saveBuckets()
return reply { changed = changed }
