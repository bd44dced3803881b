-- The one way in which a stored send gets its start job. Adding the job here makes it part of the same atomic step.
local CHECK_NEW_AFTER_MS, CHECK_RUNNING_AFTER_MS = 5000, 30000
local express = bullPrefix .. ':pushtap:'

-- Leaves what BullMQ's addStandardJob leaves.
local maxEvents = {}
local function addStartJob(queue, data, push)
  local jobId = 'start-' .. id
  if not maxEvents[queue] then
    local limit, isPaused = unpack(redis.call('HMGET', queue .. 'meta', 'opts.maxLenEvents', 'paused'))
    if not isPaused then redis.call('ZADD', queue .. 'marker', '0', '0') end
    maxEvents[queue] = limit or '1000'
    redis.call('XTRIM', queue .. 'events', 'MAXLEN', '~', maxEvents[queue])
  end
  redis.call('HSET', queue .. jobId, 'name', 'start', 'data', data, 'timestamp', nowText, 'delay', '0', 'priority', '0',
    'opts', '{"attempts":0,"removeOnComplete":true,"removeOnFail":true}')
  redis.call(push, queue .. 'wait', jobId)
  redis.call('XADD', queue .. 'events', '*', 'event', 'added', 'jobId', jobId, 'name', 'start')
  redis.call('XADD', queue .. 'events', '*', 'event', 'waiting', 'jobId', jobId)
end

-- Workers with several projects serve a queue for each, so that one's backlog does not hold up another.
local ownQueues = {}
local function ownQueueOf(project)
  if ownQueues[project] == nil then
    local ability = 'queue:' .. project
    local isServed = liveWorkers(ability) > 0 or liveWorkers() == 0 and redis.call('EXISTS', prefix .. 'workers:' .. ability) == 1
    ownQueues[project] = isServed and bullPrefix .. ':pushtap-project-' .. project .. ':'
  end
  return ownQueues[project]
end

-- Does nothing for a send that has its job, or has ended. A worker looks at the send again after `checkAfterMs`.
-- A send that `hasQueued` as another client's job does not wait in the same queue twice.
local function ensureStartJob(checkAfterMs, hasQueued)
  local project, ending, size, firstJob = unpack(redis.call('HMGET', send, 'project', 'ending', 'size', 'job'))
  if not project or ending then return end
  redis.call('ZADD', open, now + checkAfterMs, id)
  -- An older release may have left the send to a job that starts several.
  local shared = firstJob and firstJob ~= '' and redis.call('HMGET', express .. firstJob, 'name', 'finishedOn')
  if shared and shared[1] and not shared[2] then return end
  local own = ownQueueOf(project)
  if redis.call('EXISTS', express .. 'start-' .. id, (own or express) .. 'start-' .. id) > 0 then return end
  local queue = own and everyWorkerUnderstands('queue:' .. project) and own or express
  addStartJob(queue, '{"v":1,"send":"' .. id .. '","size":' .. size .. '}', hasQueued and queue == express and 'RPUSH' or 'LPUSH')
end
