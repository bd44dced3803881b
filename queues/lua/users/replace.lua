-- Arguments: "H" or "L" for a hash or a list, its key without the prefix, a field or an index, the value that it must
-- still have, and its new value. Returns 1 if it was replaced.
local key = prefix .. ARGV[2]
if redis.call(ARGV[1] == 'H' and 'HGET' or 'LINDEX', key, ARGV[3]) ~= ARGV[4] then return 0 end
redis.call(ARGV[1] .. 'SET', key, ARGV[3], ARGV[5])
return 1
