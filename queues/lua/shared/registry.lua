-- One project's registry. Each device is stored under its id, as the JSON of a `StoredDevice`.
local project = ARGV[1]
local devices, order = prefix .. 'devices:' .. project, prefix .. 'devices:' .. project .. ':order'
local unclaimed, userPrefix = prefix .. 'devices:' .. project .. ':unclaimed', prefix .. 'devices:' .. project .. ':user:'
local TOKEN, USER, PLATFORM, REGISTERED_AT, SEEN_AT, UNCLAIMED, LOCALE, KIND = 1, 2, 3, 4, 5, 6, 7, 8

local function load(id)
  local stored = redis.call('HGET', devices, id)
  return stored and cjson.decode(stored)
end

local topicsPrefix = prefix .. 'devices:' .. project .. ':topics:'
local topicChanges = prefix .. 'devices:' .. project .. ':topicChanges'
-- The subscription changes that this script has recorded.
local recorded = {}

local function recordChange(id, topic, token)
  recorded[#recorded + 1] = id .. ' ' .. topic .. ' ' .. token
  redis.call('ZADD', topicChanges, 'NX', now, recorded[#recorded])
end

local function hasTopic(user, topic)
  return user ~= '' and redis.call('SISMEMBER', topicsPrefix .. user, topic) == 1
end

-- A user's record shows the last 20 devices that the user has lost, until a week after the last loss.
local function noteRemoval(device, reason)
  local removed = devices .. ':removed:' .. device[USER]
  -- One string takes less memory than a list, which counts when a broadcast finds many dead tokens.
  local all = cjson.decode(redis.call('GET', removed) or '[]')
  table.insert(all, 1, { device[TOKEN], device[PLATFORM], reason, device[REGISTERED_AT], now })
  all[21] = nil
  redis.call('SET', removed, cjson.encode(all), 'PX', 7 * 24 * 3600000)
end

-- The one way in which a device gets another user, or '' for none. The caller stores the device.
local function setUser(id, device, user, reason)
  local previous = device[USER]
  if previous == user then return end
  if previous ~= '' then noteRemoval(device, reason or user == '' and 'signed_out' or 'moved') end
  device[USER] = user
  for one, other in pairs({ [previous] = user, [user] = previous }) do
    for _, topic in ipairs(one ~= '' and redis.call('SMEMBERS', topicsPrefix .. one) or {}) do
      if not hasTopic(other, topic) then recordChange(id, topic, device[TOKEN]) end
    end
  end
  if previous ~= '' then redis.call('ZREM', userPrefix .. previous, id) end
  if user ~= '' then redis.call('ZADD', userPrefix .. user, 0, id) end
end

-- Calls visit(id, device, stored) for each device of a user. The index may outlive a device if Redis evicts keys.
local function eachOfUser(user, visit)
  for _, id in ipairs(redis.call('ZRANGE', userPrefix .. user, 0, -1)) do
    local stored = redis.call('HGET', devices, id)
    local device = stored and cjson.decode(stored)
    if device and device[USER] == user then visit(id, device, stored) end
  end
end

-- What a recorded change asks of FCM now.
local function actionFor(change)
  local id, topic = string.match(change, '^(%S+) (%S+)')
  local device = load(id)
  return device and hasTopic(device[USER], topic) and 'subscribe' or 'unsubscribe'
end
