-- Queues a finished send again. The stage holds its failed recipients.
return forEachSend(function(stageJson)
  useStage(stageJson)
  local refusal = refusalOfRound()
  if refusal then return refusal end
  -- A retry is due now, but is no newer a message for that.
  orderOfSend()
  for _, name in ipairs(redis.call('HKEYS', send)) do
    if string.find(name, '^%a+:failed:') then redis.call('HDEL', send, name) end
  end
  redis.call('UNLINK', part('failed'))
  redis.call('HDEL', send, 'ending', 'finishedAt', 'retryAt')
  redis.call('HSETNX', send, 'firstDueAt', field('dueAt'))
  redis.call('HSET', send, 'dueAt', now, 'size', stage.size, 'job', '', 'retryRound', stage.round)
  add('failed', -stage.size)
  for _, key in ipairs({ send, keptParts() }) do redis.call('PERSIST', key) end
  redis.call('ZADD', unfinished, now, id)
  redis.call('ZADD', recent, now, id)
  commitStage()
  ensureStartJob(CHECK_NEW_AFTER_MS)
end)
