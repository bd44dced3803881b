-- Runs before every script. It takes the last three arguments: the prefix of pushtap's keys, that of BullMQ's, and
-- whether the script may write to a full Redis.
local mayOverfill, bullPrefix, prefix = table.remove(ARGV), table.remove(ARGV), table.remove(ARGV)
-- Redis checks its memory only at a script's first write, and allows any DEL.
if mayOverfill == '1' then redis.call('DEL', prefix .. 'nothing') end

-- Scripts read the time from Redis, so the clocks of the hosts need not agree.
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local nowText = tostring(now)
