-- Arguments: project, user or '', the id to start after, a count. Returns the devices in the order of their ids, and
-- the id that the next page starts after, if there is one. An id whose device is gone is dropped from the index.
local user, count = ARGV[2], tonumber(ARGV[4])
local index = user == '' and order or userPrefix .. user
local ids = redis.call('ZRANGEBYLEX', index, '(' .. ARGV[3], '+', 'LIMIT', 0, count + 1)
if #ids == 0 then return { {} } end
local found = {}
for at, stored in ipairs(redis.call('HMGET', devices, unpack(ids, 1, math.min(count, #ids)))) do
  if stored and (user == '' or cjson.decode(stored)[USER] == user) then
    found[#found + 1] = stored
  else
    redis.call('ZREM', index, ids[at])
  end
end
return { found, #ids > count and ids[count] or nil }
