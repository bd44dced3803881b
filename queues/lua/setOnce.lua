-- Arguments: a key without its prefix, and the value that it gets unless it has one.
redis.call('SETNX', prefix .. ARGV[1], ARGV[2])
