-- Arguments: a UID, a set-up and a counter. A tag's field holds "SETUP:COUNTER" of its latest tap.
-- A later set-up starts the counter again.
local setup, counter = string.match(redis.call('HGET', prefix .. 'taps', ARGV[1]) or '-1:-1', '(.+):(.+)')
local age = tonumber(ARGV[2]) - tonumber(setup)
if age < 0 or (age == 0 and tonumber(ARGV[3]) <= tonumber(counter)) then return 0 end
redis.call('HSET', prefix .. 'taps', ARGV[1], ARGV[2] .. ':' .. ARGV[3])
return 1
