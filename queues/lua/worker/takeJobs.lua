-- Does the work of BullMQ's moveToActive for many jobs, up to the first that is not a plain one.
-- Arguments: the prefix of the queue's keys, the locks' token, how long they last, and how many sends there is room for.
local queue, token, lockMs = ARGV[1], ARGV[2], ARGV[3]
local limits = redis.call('HMGET', queue .. 'meta', 'paused', 'concurrency', 'max')
if limits[1] or limits[2] or limits[3] then return {} end
local waiting, taken, ids, parsed = redis.call('LRANGE', queue .. 'wait', -ARGV[4], -1), {}, {}, {}
local room = tonumber(ARGV[4])
for at = #waiting, 1, -1 do
  local id = waiting[at]
  local job = redis.call('HMGET', queue .. id, 'name', 'data', 'timestamp', 'opts', 'ats', 'parentKey', 'deid', 'rjk', 'defa')
  -- A job that ran before, or is part of a flow, a deduplication or a schedule, is left to BullMQ.
  if not job[1] or not job[4] or job[5] or job[6] or job[7] or job[8] or job[9] then break end
  local opts = parsed[job[4]] or select(2, pcall(cjson.decode, job[4]))
  parsed[job[4]] = opts
  if type(opts) ~= 'table' or opts.removeOnComplete ~= nil and opts.removeOnComplete ~= true then break end
  redis.call('SET', queue .. id .. ':lock', token, 'PX', lockMs)
  redis.call('HSET', queue .. id, 'processedOn', nowText, 'ats', '1')
  redis.call('XADD', queue .. 'events', '*', 'event', 'active', 'jobId', id, 'prev', 'waiting')
  local data = job[2] or ''
  ids[#ids + 1] = id
  taken[#ids] = { id, job[1], #data > SMALL_SEND_BYTES and #data or data, tonumber(job[3]) or 0,
    tonumber(opts.delay) or 0, opts.removeOnComplete and 1 or 0 }
  -- Each further send of a start job is a pair in brackets.
  room = room - 1 - (job[1] == 'start' and select(2, string.gsub(data, '%["', '')) or 0)
  if room <= 0 then break end
end
if #ids > 0 then
  redis.call('LTRIM', queue .. 'wait', 0, -#ids - 1)
  redis.call('LPUSH', queue .. 'active', unpack(ids))
end
return taken
