-- Arguments: project, how long the claim lasts, a count, then changes; without any, it takes so many that are due.
-- Returns when the claim ends, and each change with its action.
local claimedUntil, claimed = now + ARGV[2], {}
local changes = #ARGV > 3 and { unpack(ARGV, 4) } or redis.call('ZRANGEBYSCORE', topicChanges, '-inf', now, 'LIMIT', 0, ARGV[3])
for at, change in ipairs(changes) do
  redis.call('ZADD', topicChanges, claimedUntil, change)
  claimed[at] = { change, actionFor(change) }
end
return { claimedUntil, claimed }
