-- Lists the current send under "user:ID", "topic:NAME" or "all", which make up a user's record.
local function indexUnder(name, startsAt, keepMs)
  local index = prefix .. 'sends:' .. name
  redis.call('ZADD', index, startsAt, id)
  redis.call('ZREMRANGEBYSCORE', index, '-inf', now - keepMs)
  redis.call('PEXPIRE', index, math.max(redis.call('PTTL', index), startsAt - now + keepMs, 1))
end

local function ownerOf(project, deviceId)
  local stored = redis.call('HGET', prefix .. 'devices:' .. project, deviceId)
  local user = stored and cjson.decode(stored)[2]
  return user ~= '' and user
end

-- Indexes a new send by its `Names`. Returns a field and its value if the send goes to one person alone, or to few devices.
local function indexNames(names, project, startsAt, keepMs)
  local owner, isPersonal = nil, names.isComplete
  local function add(user)
    if user and user ~= owner then indexUnder('user:' .. user, startsAt, keepMs) end
    isPersonal, owner = isPersonal and user and user == (owner or user), user
  end
  for _, user in ipairs(names.users) do add(user) end
  for _, deviceId in ipairs(names.devices) do add(ownerOf(project, deviceId)) end
  if names.group then indexUnder(names.group, startsAt, keepMs) end
  if isPersonal and owner then return 'owner', owner end
  if names.isComplete and #names.users == 0 and #names.devices > 0 then return 'devices', table.concat(names.devices, ' ') end
end

-- Adds lines to what the send holds about one of its users, and returns whether they are the first.
local function noteOutcome(name, lines)
  local before = redis.call('HGET', part('outcomes'), name)
  redis.call('HSET', part('outcomes'), name, (before or '') .. lines)
  return not before
end
