-- Arguments: a span in milliseconds. Returns the time, and the hash of each hour that the span touches.
local hours = {}
for hour = math.floor((now - ARGV[1]) / 3600000), math.floor(now / 3600000) do
  hours[#hours + 1] = redis.call('HGETALL', prefix .. 'history:' .. hour)
end
return { now, hours }
