-- Frees the waiting recipients, unless a report is to list them. The chunks that workers hold stay for a while,
-- so that messages already on their way to FCM still count as accepted or failed.
local IN_FLIGHT_KEPT_MS = 600000

return forEachSend(function(hasReport)
  if not field('round') or field('ending') then return (snapshot()) end
  add('skipped', summarise().pending)
  finish('cancelled', false, summarise())
  redis.call('ZADD', prefix .. 'sends:cancelled', redis.call('ZSCORE', recent, id) or now, id)
  redis.call('HDEL', send, 'audience')

  local keepMs = tonumber(field('keepMs'))
  local mayBeInFlight = tonumber(field('size')) <= EXPRESS_SIZE and tonumber(field('dueAt')) <= now
  if hasReport == '0' and not mayBeInFlight then
    local held = {}
    for _, name in ipairs(redis.call('SMEMBERS', part('claimed'))) do held[name] = redis.call('HGET', chunks, name) or nil end
    redis.call('UNLINK', chunks)
    for name, text in pairs(held) do redis.call('HSET', chunks, name, text) end
  end
  redis.call('UNLINK', part('claimed'))
  redis.call('PEXPIRE', chunks, hasReport == '1' and keepMs or math.min(keepMs, IN_FLIGHT_KEPT_MS))
  return (snapshot())
end)
