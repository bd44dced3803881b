-- Adds looked-up devices to a send. `cursor` is where the next window starts, or empty after the last.
-- `unread` is how many devices are thought to follow; after the last window, they count as expired.
return forEachSend(function(stageJson, cursor, unread, usersWithoutDevice)
  useStage(stageJson)
  local refusal = refusalOfRound()
  if refusal then return refusal end
  add('size', stage.size)
  add('usersWithoutDevice', tonumber(usersWithoutDevice))
  redis.call('HSET', send, 'total', field('size') + unread)
  if cursor == '' then
    redis.call('HDEL', send, 'audience', 'cursor', 'unread')
    failUnlisted(tonumber(unread), 'EXPIRED', WHY_EXPIRED)
  else
    redis.call('HSET', send, 'cursor', cursor, 'unread', unread)
  end
  commitStage()
  finishIfEmpty()
  return { ended }
end)
