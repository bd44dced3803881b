-- Arguments: a user. The latest 10,000 sends to that user are searched, and as many that an older release made to many users.
local function add(id)
  local time = redis.call('ZSCORE', recent, id) or redis.call('ZSCORE', unfinished, id)
  if time then addPlace(id, time) end
end
local function latest(index) return ipairs(redis.call('ZREVRANGE', prefix .. index, 0, 9999)) end
for _, id in latest('sends:user:' .. ARGV[1]) do add(id) end
for _, id in latest('sends:users') do
  if redis.call('SISMEMBER', prefix .. 'send:' .. id .. ':users', ARGV[1]) == 1 then add(id) end
end
return places
