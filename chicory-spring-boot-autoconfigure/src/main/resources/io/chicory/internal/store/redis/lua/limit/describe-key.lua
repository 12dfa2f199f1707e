-- Describes one limit key for operators. The key need not be in use.
--
-- @include limit/fragments/bucket-info
-- @arg bucket    string
-- @reply info    BucketInfo

return reply { info = describeBucket(args.bucket) }
