-- Arguments: a Firebase project, and how many milliseconds of its time to reserve. Returns a `Reservation`.
local key = prefix .. 'rate:' .. ARGV[1]
local saved = redis.call('HMGET', key, 'freeAt', 'busySince', 'slowedPermille', 'slowedAt')
local freeAt, busySince = tonumber(saved[1] or 0), tonumber(saved[2] or 0)
if now > freeAt + IDLE_RESET_MS then freeAt, busySince = now, now end
local startsAt = math.max(freeAt, now - CATCH_UP_MS)
redis.call('HSET', key, 'freeAt', startsAt + ARGV[2], 'busySince', busySince)
redis.call('PEXPIRE', key, 600000)
return { startsAt - now, now - busySince, tonumber(saved[3] or 1000), now - (saved[4] or 0) }
