-- Arguments: a unique name. Uses each kind of value under both prefixes, and leaves a member for BZPOPMIN to take.
local own, bull = prefix .. 'check:' .. ARGV[1], bullPrefix .. ':pushtap:check:' .. ARGV[1]
for _, command in ipairs({ { 'SET', 1 }, { 'HSET', 1, 1 }, { 'RPUSH', 1 }, { 'SADD', 1 }, { 'XADD', '*', 1, 1 } }) do
  redis.call(command[1], own, unpack(command, 2))
  redis.call('UNLINK', own)
end
redis.call('ZADD', bull, 0, 0)
redis.call('PEXPIRE', bull, 60000)
