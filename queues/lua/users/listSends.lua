-- Arguments: a user, a count, the time to start at or '', then the names of indexes. Returns sends as an id and a time:
-- from each index those at that time, and so many of the earlier ones.
local user, count, from = ARGV[1], ARGV[2], ARGV[3]
local found = {}
local function add(index, latest, earliest, limit, isWanted)
  local flat = redis.call('ZREVRANGEBYSCORE', prefix .. 'sends:' .. index, latest, earliest, 'WITHSCORES', 'LIMIT', 0, limit)
  for at = 1, #flat, 2 do
    if not isWanted or isWanted(flat[at]) then found[#found + 1] = { flat[at], tonumber(flat[at + 1]) } end
  end
end
for at = 4, #ARGV do
  if from ~= '' then add(ARGV[at], from, from, -1) end
  add(ARGV[at], from == '' and '+inf' or '(' .. from, '-inf', count)
end
-- An older release kept a set of users with each large send. Its index empties as those sends expire.
add('users', from == '' and '+inf' or from, '-inf', 1000, function(id)
  return redis.call('SISMEMBER', prefix .. 'send:' .. id .. ':users', user) == 1
end)
return found
