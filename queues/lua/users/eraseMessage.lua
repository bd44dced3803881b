-- Replaces the message of a send that went to a forgotten user alone. Its counts stay.
return forEachSend(function(spec)
  if not field('spec') then return end
  redis.call('HSET', send, 'spec', spec)
  redis.call('HDEL', send, 'brief', 'owner', 'devices')
end)
