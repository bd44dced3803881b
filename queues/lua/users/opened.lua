-- Counts an open once for each user, or for each device that has none. `user` or `deviceId` is empty.
return forEachSend(function(user, deviceId, isForNamedUsers, isForAll)
  local project, dueAt, firstDueAt, keepMs =
    unpack(redis.call('HMGET', send, 'project', 'dueAt', 'firstDueAt', 'keepMs'))
  if not project or tonumber(dueAt) > now then return end
  user = user ~= '' and user or ownerOf(project, deviceId)
  local isNamed = user and (redis.call('ZSCORE', prefix .. 'sends:user:' .. user, id)
    or redis.call('SISMEMBER', part('users'), user) == 1)
  -- A link can be passed on to someone who never got the message.
  if user and isForNamedUsers == '1' and not isNamed then return end

  local name = user and 'u' .. user or 'd' .. deviceId
  if string.find(redis.call('HGET', part('outcomes'), name) or '', ' opened ', 1, true) then return end
  noteOutcome(name, ' opened ' .. nowText .. '\n')
  add('opened', 1)
  local ttl = redis.call('PTTL', send)
  if ttl >= 0 then redis.call('PEXPIRE', part('outcomes'), ttl) end
  if user and not isNamed and isForAll == '0' then indexUnder('user:' .. user, firstDueAt or dueAt, keepMs) end
end)
