-- Arguments: an index of sends, a cursor, and what to look for as JSON. Returns the next cursor, the sends that may
-- hold something of the user, and those that hold the user's own message. Large parts are left to the caller to search.
local wanted = cjson.decode(ARGV[3])
local function holds(text, traces)
  for _, trace in ipairs(text and traces or {}) do
    if string.find(text, trace, 1, true) then return true end
  end
end

-- `labels` are JSON. The spec is decoded only if it holds one, which may also be in its message.
local function hasLabel(spec, labels)
  if not holds(spec, labels) then return false end
  local isJson, decoded = pcall(cjson.decode, spec)
  for _, label in ipairs(isJson and labels or {}) do
    if select(2, pcall(cjson.decode, label)) == decoded.label then return true end
  end
end

local function areAllTheirs(devices)
  for device in string.gmatch(devices, '%S+') do
    if not holds(device, wanted.deviceIds) then return false end
  end
  return true
end

local function mayHold(key, lengthCommand, smallLength, ...)
  local length = redis.call(lengthCommand, key)
  return length > smallLength or length > 0 and holds(table.concat(redis.call(...)), wanted.traces)
end

local function tokensMayHold(send)
  local chunks, lists = send .. ':chunks', { send .. ':failed', send .. ':rejected', send .. ':accepted' }
  if redis.call('EXISTS', chunks, unpack(lists)) == 0 then return false end
  for _, list in ipairs(lists) do
    if mayHold(list, 'LLEN', 100, 'LRANGE', list, 0, -1) then return true end
  end
  return mayHold(chunks, 'HLEN', 1, 'HVALS', chunks)
end

-- Returns 'own', 'shared' or nothing.
local function judge(send)
  local owner = redis.call('HGET', send, 'owner')
  -- Most sends are one other user's, and concern this user only through a phone that has changed hands.
  if owner then return owner == wanted.user and 'own' or #wanted.deviceIds > 0 and tokensMayHold(send) and 'shared' end
  local spec, devices, audience, ending, dueAt =
    unpack(redis.call('HMGET', send, 'spec', 'devices', 'audience', 'ending', 'dueAt'))
  if not spec then return end
  if devices and areAllTheirs(devices) then return 'own' end
  -- Of an older release's send, only the label says whom it goes to. One that still waits must hold the whole token too.
  local isToToken = not devices and hasLabel(spec, wanted.tokenLabels) and (ending or tokensMayHold(send))
  if isToToken or hasLabel(spec, wanted.userLabels) then return 'own' end
  -- A running broadcast may have read the user's devices and not stored them yet.
  local isBroadcast = #wanted.deviceIds > 0 and not ending and tonumber(dueAt) <= now and hasLabel(spec, { '"all devices"' })
  return (isBroadcast or holds(audience, wanted.traces) or tokensMayHold(send)
    or redis.call('HEXISTS', send .. ':outcomes', 'u' .. wanted.user) == 1
    or redis.call('SISMEMBER', send .. ':users', wanted.user) == 1) and 'shared'
end

local index, cursor, flat = prefix .. 'sends:' .. ARGV[1], '0', nil
if ARGV[1] == 'unfinished' then
  -- The others are among the recent sends.
  local oldest = redis.call('ZRANGE', prefix .. 'sends:recent', 0, 0, 'WITHSCORES')[2]
  flat = redis.call('ZRANGEBYSCORE', index, '-inf', oldest and '(' .. oldest or '+inf', 'WITHSCORES')
else
  cursor, flat = unpack(redis.call('ZSCAN', index, ARGV[2], 'COUNT', 1000))
end
local found = { shared = {}, own = {} }
for at = 1, #flat, 2 do
  local verdict = judge(prefix .. 'send:' .. flat[at])
  if verdict then table.insert(found[verdict], flat[at]) end
end
return { cursor, found.shared, found.own }
