-- Arguments: the worker's id, 1 unless it is leaving, how long sends are kept, 1 if it posts webhooks, then its abilities.
local worker, isAlive, keepMs, postsWebhooks = ARGV[1], ARGV[2] == '1', ARGV[3], ARGV[4] == '1'
local function beat(key)
  redis.call('ZREMRANGEBYSCORE', key, '-inf', now - WORKER_SILENCE_MS)
  redis.call('ZADD', key, isAlive and now or 0, worker)
  redis.call('PEXPIRE', key, math.max(keepMs, WORKER_SILENCE_MS))
end
beat(prefix .. 'workers')
for at = 5, #ARGV do beat(prefix .. 'workers:' .. ARGV[at]) end
redis.call('ZREMRANGEBYSCORE', prefix .. 'sends:recent', '-inf', now - keepMs)
redis.call('ZREMRANGEBYSCORE', prefix .. 'sends:cancelled', '-inf', now - keepMs)

-- Events are recorded for a day after the last worker with a webhook URL, or for an hour while only others run.
local wanted = prefix .. 'webhooks:wanted'
if postsWebhooks then
  redis.call('SET', wanted, 1, 'PX', 24 * 3600000)
elseif redis.call('PTTL', wanted) > 3600000 then
  redis.call('PEXPIRE', wanted, 3600000)
end
if redis.call('EXISTS', wanted) == 0 then redis.call('UNLINK', prefix .. 'webhooks:outbox') end
