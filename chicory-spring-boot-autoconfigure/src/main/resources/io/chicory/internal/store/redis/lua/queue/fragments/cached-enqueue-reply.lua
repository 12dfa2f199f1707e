-- Ends an enqueue that is a repeat, with the first call's answer. The memo is '<sequence>:<answer>'.
local lastSequence, lastAnswer = string.match(redis.call('GET', REPLY_CACHE) or '', '^(%d+):(.*)')
if lastSequence == sequence then
  -- A write, so that a WAIT after this covers the first call too.
  redis.call('PEXPIRE', REPLY_CACHE, cacheTtl)
  return { lastAnswer }
elseif lastSequence and tonumber(lastSequence) > tonumber(sequence) then
  return redis.error_reply('ERR this enqueue was given up before it arrived')
end
