-- Arguments: a section, a count, 1 for cancelled sends only, then the time and id to go on after, unless it is the first page.
local section, count, afterTime, afterId = tonumber(ARGV[1]), ARGV[2], ARGV[4], ARGV[5]
local index = section ~= FINISHED and unfinished or ARGV[3] == '1' and prefix .. 'sends:cancelled' or recent

-- Lua's own comparison follows the locale, and a sorted set's does not.
local function compareBytes(one, other)
  for at = 1, math.min(#one, #other) do
    if one:byte(at) ~= other:byte(at) then return one:byte(at) - other:byte(at) end
  end
  return #one - #other
end

-- The rank that parts what was listed from what follows. It is found by halves, since any number of sends may share a time.
local low = redis.call('ZCOUNT', index, '-inf', afterTime and '(' .. afterTime or now)
local high = afterTime and redis.call('ZCOUNT', index, '-inf', afterTime) or low
while low < high do
  local middle = math.floor((low + high) / 2)
  local difference = compareBytes(redis.call('ZRANGE', index, middle, middle)[1], afterId)
  if difference < 0 or difference == 0 and section == SCHEDULED then low = middle + 1 else high = middle end
end

local first = section == SCHEDULED and low or redis.call('ZCARD', index) - low
local found = redis.call(section == SCHEDULED and 'ZRANGE' or 'ZREVRANGE', index, first, first + count - 1, 'WITHSCORES')
for at = 1, #found, 2 do addPlace(found[at], found[at + 1]) end
return places
