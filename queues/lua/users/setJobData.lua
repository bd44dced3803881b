-- Arguments: a job's key and its new data. A job that is gone stays gone.
if redis.call('EXISTS', ARGV[1]) == 1 then redis.call('HSET', ARGV[1], 'data', ARGV[2]) end
