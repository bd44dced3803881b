-- Does the work of BullMQ's moveToFinished for many jobs. A job whose lock was lost is left to its new holder.
-- Arguments: the prefix of the queue's keys, then for each job: its id, its token, its result, and 1 to remove it.
local queue = ARGV[1]
local events, completed = queue .. 'events', queue .. 'completed'
local function remove(job)
  redis.call('DEL', job, job .. ':lock', job .. ':logs', job .. ':processed', job .. ':failed', job .. ':unsuccessful')
end
for at = 2, #ARGV, 4 do
  local id, result = ARGV[at], ARGV[at + 2]
  local job = queue .. id
  if redis.call('GET', job .. ':lock') == ARGV[at + 1] and redis.call('LREM', queue .. 'active', '-1', id) == 1 then
    if ARGV[at + 3] == '1' then
      remove(job)
    else
      redis.call('DEL', job .. ':lock')
      redis.call('HSET', job, 'returnvalue', result, 'finishedOn', nowText, 'atm', '1')
      redis.call('ZADD', completed, nowText, id)
    end
    redis.call('XADD', events, '*', 'event', 'completed', 'jobId', id, 'returnvalue', result, 'prev', 'active')
  end
end
for _, id in ipairs(redis.call('ZRANGE', completed, 0, -COMPLETED_JOBS_KEPT - 1)) do remove(queue .. id) end
redis.call('ZREMRANGEBYRANK', completed, 0, -COMPLETED_JOBS_KEPT - 1)
if redis.call('EXISTS', queue .. 'wait', queue .. 'active', queue .. 'prioritized') == 0 then
  redis.call('XADD', events, '*', 'event', 'drained')
end
redis.call('XTRIM', events, 'MAXLEN', '~', redis.call('HGET', queue .. 'meta', 'opts.maxLenEvents') or 10000)
