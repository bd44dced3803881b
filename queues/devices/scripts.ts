/** Each device is stored under its id, as the JSON of a `StoredDevice`. */
import { keys } from "../keys.js";
import { luaKey, script } from "../redis/script.js";

const ONE_REGISTRY = `
local project = ARGV[1]
local devices, order = ${luaKey(keys.devices, "project")}, ${luaKey(keys.deviceOrder, "project")}
local unclaimed, userPrefix = ${luaKey(keys.unclaimedCount, "project")}, ${luaKey(keys.userPrefix, "project")}
local TOKEN, USER, PLATFORM, REGISTERED_AT, SEEN_AT, UNCLAIMED, LOCALE, KIND = 1, 2, 3, 4, 5, 6, 7, 8

local function load(id)
  local stored = redis.call('HGET', devices, id)
  return stored and cjson.decode(stored)
end

local topicsPrefix = ${luaKey(keys.userTopicsPrefix, "project")}
local topicChanges = ${luaKey(keys.topicChanges, "project")}
-- The subscription changes that this script has recorded.
local recorded = {}

local function recordChange(id, topic, token)
  recorded[#recorded + 1] = id .. ' ' .. topic .. ' ' .. token
  redis.call('ZADD', topicChanges, 'NX', now, recorded[#recorded])
end

local function hasTopic(user, topic)
  return user ~= '' and redis.call('SISMEMBER', topicsPrefix .. user, topic) == 1
end

-- The one way in which a device gets another user, or '' for none. The caller stores the device.
local function setUser(id, device, user)
  local previous = device[USER]
  if previous == user then return end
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
`;

/**
 * Arguments: project, how many unclaimed devices there may be (-1 for no limit), then for each device: id, token,
 * '' to keep its user or '=' and the user, platform, locale, kind, when it was registered and when it was seen
 * ('' for now), and 1 if this registration does not claim it.
 * Returns how many were new, the last device and the recorded subscription changes, or nothing if the registry is full.
 */
export const register = script(`${ONE_REGISTRY}
local maxUnclaimed = tonumber(ARGV[2])
local added, stored = 0, false
for at = 3, #ARGV, 9 do
  local id, token, user, platform, locale, kind, registeredAt, seenAt, isUnclaimed = unpack(ARGV, at, at + 8)
  seenAt, isUnclaimed = math.min(now, tonumber(seenAt) or now), isUnclaimed == '1'
  local device = load(id)
  if not device then
    if isUnclaimed then
      if maxUnclaimed >= 0 and tonumber(redis.call('GET', unclaimed) or 0) >= maxUnclaimed then return false end
      redis.call('INCR', unclaimed)
    end
    device = { token, '', '', math.min(seenAt, tonumber(registeredAt) or seenAt), seenAt, isUnclaimed and 1 or 0 }
    redis.call('ZADD', order, 0, id)
    added = added + 1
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
end
return { added, stored, recorded }
`);

/** Arguments: project, a time, then ids. Removes those not seen after that time, and returns how many, and the recorded changes. */
export const removeUnlessSeenAfter = script(
  `${ONE_REGISTRY}
local removed = 0
for at = 3, #ARGV do
  local id = ARGV[at]
  local device = load(id)
  if device and device[SEEN_AT] <= tonumber(ARGV[2]) then
    redis.call('HDEL', devices, id)
    redis.call('ZREM', order, id)
    setUser(id, device, '')
    if device[UNCLAIMED] == 1 then redis.call('DECR', unclaimed) end
    removed = removed + 1
  end
end
return { removed, recorded }
`,
  { evenWhenFull: true },
);

/** Arguments: project, id, and the user whose device it must be or ''. Returns 1 if it had that user, and the recorded changes. */
export const unbind = script(
  `${ONE_REGISTRY}
local id, user = ARGV[2], ARGV[3]
local device = load(id)
if not device or device[USER] == '' or (user ~= '' and device[USER] ~= user) then return { 0, {} } end
setUser(id, device, '')
redis.call('HSET', devices, id, cjson.encode(device))
return { 1, recorded }
`,
  { evenWhenFull: true },
);

/**
 * Arguments: project, user or '', the id to start after, a count. Returns the devices in the order of their ids, and
 * the id that the next page starts after, if there is one. An id whose device is gone is dropped from the index.
 */
export const page = script(`${ONE_REGISTRY}
local user, count = ARGV[2], tonumber(ARGV[4])
local index = user == '' and order or userPrefix .. user
local ids = redis.call('ZRANGEBYLEX', index, '(' .. ARGV[3], '+', 'LIMIT', 0, count + 1)
if #ids == 0 then return { {} } end
local found = {}
for at, stored in ipairs(redis.call('HMGET', devices, unpack(ids, 1, math.min(count, #ids)))) do
  if stored and (user == '' or cjson.decode(stored)[USER] == user) then
    found[#found + 1] = stored
  else
    redis.call('ZREM', index, ids[at])
  end
end
return { found, #ids > count and ids[count] or nil }
`);

/** Arguments: project, then users. Returns their devices. */
export const devicesOfUsers = script(`${ONE_REGISTRY}
local found = {}
for at = 2, #ARGV do
  eachOfUser(ARGV[at], function(_, _, stored) found[#found + 1] = stored end)
end
return found
`);

/** Arguments: project, then users. Returns how many devices they have. */
export const countOfUsers = script(`${ONE_REGISTRY}
local count = 0
for at = 2, #ARGV do count = count + redis.call('ZCARD', userPrefix .. ARGV[at]) end
return count
`);

/** Arguments: project, "subscribe" or "unsubscribe", a topic, then users. Returns a recorded change for each of their devices. */
export const changeUserTopic = script(`${ONE_REGISTRY}
local topic = ARGV[3]
for at = 4, #ARGV do
  redis.call(ARGV[2] == 'subscribe' and 'SADD' or 'SREM', topicsPrefix .. ARGV[at], topic)
  eachOfUser(ARGV[at], function(id, device) recordChange(id, topic, device[TOKEN]) end)
end
return recorded
`);

/**
 * Arguments: project, how long the claim lasts, a count, then changes; without any, it takes so many that are due.
 * Returns when the claim ends, and each change with its action.
 */
export const claimTopicChanges = script(
  `${ONE_REGISTRY}
local claimedUntil, claimed = now + ARGV[2], {}
local changes = #ARGV > 3 and { unpack(ARGV, 4) } or redis.call('ZRANGEBYSCORE', topicChanges, '-inf', now, 'LIMIT', 0, ARGV[3])
for at, change in ipairs(changes) do
  redis.call('ZADD', topicChanges, claimedUntil, change)
  claimed[at] = { change, actionFor(change) }
end
return { claimedUntil, claimed }
`,
  { evenWhenFull: true },
);

/** Arguments: project, when the claim ends, the wait before a retry, then each change and the action that FCM settled, or ''. */
export const settleTopicChanges = script(
  `${ONE_REGISTRY}
for at = 4, #ARGV, 2 do
  local change, settled = ARGV[at], ARGV[at + 1]
  if settled ~= actionFor(change) then
    -- The device may have changed hands meanwhile, and this request may have overtaken the one made for that.
    redis.call('ZADD', topicChanges, settled == '' and now + ARGV[3] or now, change)
  elseif tonumber(redis.call('ZSCORE', topicChanges, change)) == tonumber(ARGV[2]) then
    redis.call('ZREM', topicChanges, change)
  end
end
`,
  { evenWhenFull: true },
);
