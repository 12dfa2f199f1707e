-- Publishes a queue's notifications. Each one only saves its subscriber the wait for the next poll,
-- so a PUBLISH that fails is ignored.
--
-- @arg channel  string  The queue's notification channel. QueueKeys sets it.

-- Tells workers that something is due sooner than they expect.
local function notifyOfDueWork()
  redis.pcall('PUBLISH', args.channel, 'due')
end

-- Tells the worker that holds a receipt to stop the task.
local function notifyOfCancellation(receipt)
  redis.pcall('PUBLISH', args.channel, 'cancel:' .. receipt)
end

-- Tells the subscribers to a task's progress and output to read again.
local function notifyOfUpdate(id)
  redis.pcall('PUBLISH', args.channel .. ':' .. id, '')
end
