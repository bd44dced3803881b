-- Arguments: the format's version, a field of the deployment, the value that it must still have ('' for none), and its
-- new value. After a flush, the format is missing too.
redis.call('SETNX', prefix .. 'format', ARGV[1])
local deployment = prefix .. 'deployment'
if (redis.call('HGET', deployment, ARGV[2]) or '') == ARGV[3] then redis.call('HSET', deployment, ARGV[2], ARGV[4]) end
