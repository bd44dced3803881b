-- Arguments: project, how many unclaimed devices there may be (-1 for no limit), then for each device: id, token, '' to
-- keep its user or '=' and the user, platform, locale, kind, when it was registered and when it was seen ('' for now),
-- and 1 if this registration does not claim it. Returns the effect of each, the last device and the recorded
-- subscription changes, or nothing if the registry is full.
local maxUnclaimed = tonumber(ARGV[2])
local stored = false

local function register(id, token, user, platform, locale, kind, registeredAt, seenAt, isUnclaimed)
  seenAt, isUnclaimed = math.min(now, tonumber(seenAt) or now), isUnclaimed == '1'
  local device, effect = load(id), 'updated'
  if device and user ~= '' and user ~= '=' .. device[USER] then
    -- An old row must not undo a later sign-in or sign-out.
    if device[UNCLAIMED] == 0 and seenAt < math.min(now, device[SEEN_AT]) then return 'outdated' end
    if device[USER] ~= '' then effect = 'moved' end
  end
  if not device then
    if isUnclaimed then
      if maxUnclaimed >= 0 and tonumber(redis.call('GET', unclaimed) or 0) >= maxUnclaimed then return false end
      redis.call('INCR', unclaimed)
    end
    device = { token, '', '', math.min(seenAt, tonumber(registeredAt) or seenAt), seenAt, isUnclaimed and 1 or 0 }
    redis.call('ZADD', order, 0, id)
    effect = 'added'
  elseif isUnclaimed then
    -- A caller without the key cannot change how a known device is addressed.
    kind = ''
  elseif device[UNCLAIMED] == 1 then
    device[UNCLAIMED] = 0
    redis.call('DECR', unclaimed)
  end
  if user ~= '' then setUser(id, device, string.sub(user, 2)) end
  if platform ~= '' then device[PLATFORM] = platform end
  if locale ~= '' then device[LOCALE] = locale end
  if kind == 'fid' then device[LOCALE], device[KIND] = device[LOCALE] or '', kind end
  if kind == 'token' then device[KIND] = nil end
  device[SEEN_AT] = math.max(device[SEEN_AT], seenAt)
  stored = cjson.encode(device)
  redis.call('HSET', devices, id, stored)
  return effect
end

local effects = {}
for at = 3, #ARGV, 9 do
  local effect = register(unpack(ARGV, at, at + 8))
  if not effect then return false end
  effects[#effects + 1] = effect
end
redis.call('SADD', prefix .. 'projects', project)
return { effects, stored, recorded }
