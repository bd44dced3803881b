-- Lets the list of sends find the current send under a user's id, or without one among the sends to many users.
local function indexUser(user, startsAt, keepMs)
  local index = prefix .. (user and 'sends:user:' .. user or 'sends:users')
  redis.call('ZADD', index, startsAt, id)
  redis.call('ZREMRANGEBYSCORE', index, '-inf', now - keepMs)
  redis.call('PEXPIRE', index, math.max(redis.call('PTTL', index), startsAt - now + keepMs, 1))
end
