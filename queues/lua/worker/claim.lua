-- Reads a chunk in order to send it. An empty name means a small send's only chunk. Returns a snapshot, the chunk's
-- name and text, and how long the caller must wait. During a pause, one caller in `pauseRetryMs` may try.
return forEachSend(function(name, pauseRetryMs)
  local isBulk = name ~= ''
  local state, fields = snapshot()
  if not isBulk then name = (fields.round or '') .. '.0' end
  local isOpen = fields.round and not fields.ending
  local stored = isOpen and redis.call('HGET', chunks, name)
  if isOpen and not stored then
    finishIfEmpty()
    state = snapshot()
  end

  local waitMs = stored and string.match(stored, '^%d+ %d+ (%d+)') - now or 0
  if stored and state[5] then
    local pause = prefix .. 'pause:' .. fields.project
    waitMs = math.max(waitMs, redis.call('HGET', pause, 'probeAt') - now)
    if waitMs <= 0 then redis.call('HSET', pause, 'probeAt', now + pauseRetryMs) end
  end
  if stored and isBulk and waitMs <= 0 then redis.call('SADD', part('claimed'), name) end
  return { state, name, stored or false, waitMs, ended }
end)
