-- Adds a send to the indexes that the first release did not keep.
return forEachSend(function(time)
  local spec, ending, keepMs, job = unpack(redis.call('HMGET', send, 'spec', 'ending', 'keepMs', 'job'))
  if not spec or job then return end
  time = math.min(time, ending and field('finishedAt') or time)
  redis.call('ZADD', recent, time, id)
  if not ending then redis.call('ZADD', unfinished, time, id) end
  if ending == 'cancelled' then redis.call('ZADD', prefix .. 'sends:cancelled', time, id) end
  local isJson, decoded = pcall(cjson.decode, spec)
  local user = isJson and string.match(decoded.label, '^user (.*)')
  if user then indexUnder('user:' .. user, time, keepMs) end
end)
