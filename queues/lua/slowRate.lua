-- Arguments: a Firebase project, and the share of its rate that is left, in thousandths.
redis.call('HSET', prefix .. 'rate:' .. ARGV[1], 'slowedPermille', ARGV[2], 'slowedAt', now)
