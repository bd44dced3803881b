-- Arguments: project, when the claim ends, the wait before a retry, then each change and the action that FCM settled,
-- or ''.
for at = 4, #ARGV, 2 do
  local change, settled = ARGV[at], ARGV[at + 1]
  if settled ~= actionFor(change) then
    -- The device may have changed hands meanwhile, and this request may have overtaken the one made for that.
    redis.call('ZADD', topicChanges, settled == '' and now + ARGV[3] or now, change)
  elseif tonumber(redis.call('ZSCORE', topicChanges, change)) == tonumber(ARGV[2]) then
    redis.call('ZREM', topicChanges, change)
  end
end
