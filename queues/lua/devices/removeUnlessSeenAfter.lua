-- Arguments: project, a time, the reason, then ids. Removes those not seen after that time, and returns how many,
-- and the recorded changes.
local removed = 0
for at = 4, #ARGV do
  local id = ARGV[at]
  local device = load(id)
  if device and device[SEEN_AT] <= tonumber(ARGV[2]) then
    redis.call('HDEL', devices, id)
    redis.call('ZREM', order, id)
    setUser(id, device, '', ARGV[3])
    if device[UNCLAIMED] == 1 then redis.call('DECR', unclaimed) end
    removed = removed + 1
  end
end
return { removed, recorded }
