-- Arguments: the prefix of a queue's keys, a state, the place to start at, a count, then texts. Returns how many jobs
-- it read, and the ids of those whose data holds one of the texts.
local key, first = ARGV[1] .. ARGV[2], tonumber(ARGV[3])
local ids = redis.call(redis.call('TYPE', key).ok == 'list' and 'LRANGE' or 'ZRANGE', key, first, first + ARGV[4] - 1)
local found = {}
for _, id in ipairs(ids) do
  local name, data = unpack(redis.call('HMGET', ARGV[1] .. id, 'name', 'data'))
  for at = 5, name ~= 'start' and data and #ARGV or 0 do
    if string.find(data, ARGV[at], 1, true) then
      found[#found + 1] = id
      break
    end
  end
end
return { #ids, found }
