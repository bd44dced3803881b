-- Arguments: a count. Gives a job to so many sends that have become due, or have made no progress for a while.
-- Returns how many it looked at. What is left of a send that Redis has evicted is freed.
local due = redis.call('ZRANGEBYSCORE', open, '-inf', now, 'LIMIT', 0, ARGV[1])
for _, which in ipairs(due) do
  useSend(which)
  redis.call('ZREM', open, id)
  if field('round') then
    ensureStartJob(CHECK_RUNNING_AFTER_MS)
  else
    redis.call('ZREM', unfinished, id)
    redis.call('UNLINK', chunks, part('claimed'), keptParts())
  end
end

-- BullMQ forgets when a delayed job was due, and `changeDelay` leaves no other trace. Its score is that time × 4096.
local soon = redis.call('ZRANGEBYSCORE', express .. 'delayed', '-inf', (now + 1000) * 4096, 'WITHSCORES', 'LIMIT', 0, ARGV[1])
for at = 1, #soon, 2 do
  local job = express .. soon[at]
  if redis.call('HGET', job, 'name') == 'send' then redis.call('HSET', job, 'dueAt', math.floor(soon[at + 1] / 4096)) end
end
return #due
