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

-- The job of each queue that further small sends may still join, and all jobs that some have joined.
local joinable, joined = {}, {}

local function join(job, size)
  if #job.others == 0 then joined[#joined + 1] = job end
  job.others[#job.others + 1] = '["' .. id .. '",' .. size .. ']'
  redis.call('HSET', send, 'job', job.id)
end

-- Call it before a script ends whose sends `mayShare`.
local function writeSharedJobs()
  for _, job in ipairs(joined) do
    redis.call('HSET', job.key, 'data', job.head .. ',"others":[' .. table.concat(job.others, ',') .. ']}')
  end
end

-- For a send that has no job. A send that `hasQueued` as another client's job does not wait in the same queue twice.
local function giveStartJob(project, size, hasQueued, mayShare)
  local own = ownQueueOf(project)
  local queue = own and everyWorkerUnderstands('queue:' .. project) and own or express
  local push = hasQueued and queue == express and 'RPUSH' or 'LPUSH'
  local kind = mayShare and project .. ' ' .. push
  local job = joinable[kind]
  local hasRoom = job and #job.others + 1 < SENDS_PER_JOB
  if hasRoom and liveWorkers() > 0 and everyWorkerUnderstands('sharing') then return join(job, size) end
  local head = '{"v":1,"send":"' .. id .. '","size":' .. size
  addStartJob(queue, head .. '}', push)
  if kind then joinable[kind] = { id = 'start-' .. id, key = queue .. 'start-' .. id, head = head, others = {} } end
end

-- A start job may have been added anew, without the sends that shared it.
local function willStart(job)
  local name, finishedOn = unpack(redis.call('HMGET', job, 'name', 'finishedOn'))
  return name and not finishedOn and (name ~= 'start' or string.find(redis.call('HGET', job, 'data'), id, 1, true))
end

-- Does nothing for a send that has its job, or has ended. A worker looks at the send again after `checkAfterMs`.
local function ensureStartJob(checkAfterMs)
  local project, ending, size, shared = unpack(redis.call('HMGET', send, 'project', 'ending', 'size', 'job'))
  if not project or ending then return end
  redis.call('ZADD', open, now + checkAfterMs, id)
  for _, queue in ipairs({ express, ownQueueOf(project) or nil }) do
    if willStart(queue .. 'start-' .. id) or shared and shared ~= '' and willStart(queue .. shared) then return end
  end
  giveStartJob(project, size)
end
