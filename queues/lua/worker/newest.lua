-- `collapse` names a collapse key, and `devices` holds digests that are parted by spaces. Returns the order of the
-- newest message that each device was given, or '' for none, and then that of this send, which is noted where it is newer.
return forEachSend(function(collapse, devices)
  local order, key = orderOfSend(), prefix .. 'collapse:' .. collapse
  if not order then return { {}, '' } end
  local size, keepMs, hasAudience = field('size'), field('keepMs'), field('unread')
  -- A broadcast notes its devices only while an older send may still reach them.
  local older = redis.call('ZCOUNT', key .. ':sends', '-inf', string.sub(order, 1, 15))
    - (redis.call('ZSCORE', key .. ':sends', id) and 1 or 0)
  local isNoted = older > 0 or tonumber(size) <= EXPRESS_SIZE and not hasAudience
  local newest = {}
  for device in string.gmatch(devices, '%S+') do
    newest[#newest + 1] = redis.call('HGET', key, device) or ''
    if isNoted and newest[#newest] < order then redis.call('HSET', key, device, order) end
  end
  if isNoted then redis.call('PEXPIRE', key, keepMs) end
  return { newest, order }
end)
