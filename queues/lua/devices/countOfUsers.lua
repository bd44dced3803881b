-- Arguments: project, then users. Returns how many devices they have.
local count = 0
for at = 2, #ARGV do count = count + redis.call('ZCARD', userPrefix .. ARGV[at]) end
return count
