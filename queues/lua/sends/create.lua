-- Stores a send and gives it its job, or finds that it was stored before. `new` is the description that submit.ts writes.
local function replay(verdict)
  discardStage()
  local state, fields = snapshot()
  if tonumber(fields.dueAt) <= now then ensureStartJob(CHECK_NEW_AFTER_MS) end
  return { verdict, false, state }
end

local replies = forEachSend(function(new, stageJson, spec)
  new = cjson.decode(new)
  useStage(stageJson)
  if redis.call('EXISTS', send) == 1 then return replay('exists') end
  local idempotency = new.idempotencyKey and prefix .. 'idempotency:' .. new.idempotencyKey
  local earlier = idempotency and redis.call('HMGET', idempotency, 'id', 'fingerprint')
  if earlier and earlier[1] and redis.call('EXISTS', prefix .. 'send:' .. earlier[1]) == 1 then
    useSend(earlier[1])
    return replay(earlier[2] == new.fingerprint and 'exists' or 'conflict')
  end
  if not isStageWhole() then return { 'broken' } end

  local dueAt = new.at or now + new.delayMs
  local startsAt = math.max(now, dueAt)
  local score = startsAt == now and nowText or startsAt
  redis.call('HSET', send, 'spec', spec, 'project', new.project, 'keepMs', new.keepMs, 'total', new.total,
    'accepted', stage.accepted, 'createdAt', nowText, 'dueAt', dueAt, 'round', '0', 'size', stage.size + stage.accepted, 'job', '',
    indexNames(new.names, new.project, startsAt, new.keepMs))
  if stage.accepted > 0 then addToTotals(new.project, 'accepted', stage.accepted) end
  if new.brief then redis.call('HSET', send, 'brief', new.brief) end
  if new.audience then redis.call('HSET', send, 'audience', new.audience) end
  if idempotency then
    redis.call('HSET', idempotency, 'id', id, 'fingerprint', new.fingerprint)
    redis.call('PEXPIRE', idempotency, startsAt - now + new.keepMs)
  end
  if new.collapse then
    local time, rivals = new.orderedAt or startsAt, prefix .. 'collapse:' .. new.collapse .. ':sends'
    redis.call('HSET', send, 'collapse', new.collapse, 'order', orderAt(time))
    redis.call('ZREMRANGEBYSCORE', rivals, '-inf', now - new.keepMs)
    redis.call('ZADD', rivals, time, id)
    redis.call('PEXPIRE', rivals, math.max(redis.call('PTTL', rivals), startsAt - now + new.keepMs))
  end
  commitStage()

  if stage.size == 0 and not new.audience then finish('done', stage.failed == 0, summarise()) end
  redis.call('ZADD', recent, ended and nowText or score, id)
  if not ended then
    redis.call('ZADD', unfinished, score, id)
    -- A send that expires before it is due ends at its expiry.
    local waitMs = math.max(0, math.min(startsAt, new.expiresAt or startsAt) - now)
    if new.job == 'unsettled' then
      redis.call('ZADD', open, now + CHECK_NEW_AFTER_MS, id)
    elseif waitMs > 0 and everyWorkerUnderstands('timetable') then
      redis.call('ZADD', open, now + waitMs, id)
    else
      redis.call('ZADD', open, now + waitMs + CHECK_NEW_AFTER_MS, id)
      giveStartJob(new.project, stage.size, new.job, waitMs == 0 and new.total <= EXPRESS_SIZE and not new.brief)
    end
  end
  return { 'created', ended, (not new.job or new.job == 'unsettled') and (snapshot()) }
end)
writeSharedJobs()
return replies
