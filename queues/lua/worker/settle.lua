-- Stores the results of one attempt at a chunk. A revision's results are counted once, however often its job runs;
-- a repeat returns nothing. While a send has devices to look up, it also returns how many of its recipients wait.
local PAUSE_FORGOTTEN_AFTER_MS = 3600000

return forEachSend(function(name, revision, result)
  local project, ending, keepMs, unread, exclusions =
    unpack(redis.call('HMGET', send, 'project', 'ending', 'keepMs', 'unread', 'exclusions'))
  local stored = project and redis.call('HGET', chunks, name)
  if not stored or string.match(stored, '^%d+') ~= revision then return end

  result = cjson.decode(result)
  -- The results may name a user who has been forgotten since. The worker packs them again.
  if tonumber(exclusions or 0) ~= result.exclusions then return tonumber(exclusions or 0) end
  redis.call('SREM', part('claimed'), name)
  if result.rest then
    local header = string.format('%d %d %.0f ', revision + 1, result.attempts, now + result.waitMs)
    redis.call('HSET', chunks, name, header .. result.rest)
  else
    redis.call('HDEL', chunks, name)
  end
  if result.retryWhy and now + result.waitMs > tonumber(field('retryAt') or 0) then
    redis.call('HSET', send, 'retryAt', now + result.waitMs, 'retryWhy', result.retryWhy)
  end
  local settled = 0
  for outcome, count in pairs(result.counts) do
    add(outcome, count)
    if outcome ~= 'skipped' then addToTotals(project, outcome, count) end
    settled = settled + count
  end
  add('total', result.added)
  for list, entries in pairs(result.entries) do append(list, entries) end
  for _, cause in ipairs(result.causes) do countCause(cause.key, cause.count, cause.why) end
  for _, note in ipairs(result.notes) do
    if noteOutcome('u' .. note.user, note.line) and note.hasNoDevice then add('usersWithoutDevice', 1) end
  end
  add('noted', #result.notes)
  if result.deadTokens then announce(id .. '-' .. name .. '-' .. revision, 'tokens.dead', result.deadTokens) end

  local pause = prefix .. 'pause:' .. project
  if result.pause then
    redis.call('HSET', pause, 'reason', result.pause.reason, 'probeAt', now + result.pause.retryMs)
    redis.call('PEXPIRE', pause, PAUSE_FORGOTTEN_AFTER_MS)
  elseif result.resume then
    redis.call('DEL', pause)
  end

  if ending == 'cancelled' then
    add('skipped', result.added - settled)
    expire(keepMs)
    return { false }
  end
  finishIfEmpty()
  if not ended then redis.call('ZADD', open, 'XX', now + CHECK_RUNNING_AFTER_MS, id) end
  return { ended, unread and summarise().pending - unread or nil }
end)
