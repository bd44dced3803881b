-- Arguments: the stage's id, then for its chunks and its rejected rows: how many values, and the values.
-- The keys that a killed producer leaves behind expire after an hour.
local at = 2
for _, part in ipairs({ { 'HSET', ':chunks' }, { 'RPUSH', ':rejected' } }) do
  local key, count = prefix .. 'stage:' .. ARGV[1] .. part[2], tonumber(ARGV[at])
  if count > 0 then redis.call(part[1], key, unpack(ARGV, at + 1, at + count)) end
  redis.call('PEXPIRE', key, 3600000)
  at = at + count + 1
end
