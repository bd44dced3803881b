-- Arguments: a collapse key's name, a send's order, then each device that the send did not reach, and what was noted before.
local key = prefix .. 'collapse:' .. ARGV[1]
for at = 3, #ARGV, 2 do
  if redis.call('HGET', key, ARGV[at]) == ARGV[2] then
    if ARGV[at + 1] == '' then redis.call('HDEL', key, ARGV[at]) else redis.call('HSET', key, ARGV[at], ARGV[at + 1]) end
  end
end
