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

local function partsMayHold(send)
  local chunks, lists = send .. ':chunks', { send .. ':failed', send .. ':rejected', send .. ':accepted' }
  if redis.call('EXISTS', chunks, send .. ':outcomes', send .. ':users', unpack(lists)) == 0 then return false end
  for _, list in ipairs(lists) do
    if mayHold(list, 'LLEN', 100, 'LRANGE', list, 0, -1) then return true end
  end
  return mayHold(chunks, 'HLEN', 1, 'HVALS', chunks) or redis.call('HEXISTS', send .. ':outcomes', 'u' .. wanted.user) == 1
    or redis.call('SISMEMBER', send .. ':users', wanted.user) == 1
end

local cursor, flat = unpack(redis.call('ZSCAN', prefix .. 'sends:' .. ARGV[1], ARGV[2], 'COUNT', 500))
local shared, own = {}, {}
for at = 1, #flat, 2 do
  local id = flat[at]
  local send = prefix .. 'send:' .. id
  local spec, owner, devices, audience, ending, dueAt =
    unpack(redis.call('HMGET', send, 'spec', 'owner', 'devices', 'audience', 'ending', 'dueAt'))
  -- Of an older release's finished send, only the label says whom it went to.
  local isOwn = owner == wanted.user or devices and areAllTheirs(devices)
    or not owner and not devices and (hasLabel(spec, wanted.userLabels) or ending and hasLabel(spec, wanted.tokenLabels))
  -- A running broadcast may have read the user's devices and not stored them yet.
  local isBroadcast = #wanted.deviceIds > 0 and spec and not ending and tonumber(dueAt) <= now and hasLabel(spec, { '"all devices"' })
  if isOwn then
    own[#own + 1] = id
  elseif isBroadcast or holds(audience, wanted.traces) or holds(devices, wanted.deviceIds) or partsMayHold(send) then
    shared[#shared + 1] = id
  end
end
return { cursor, shared, own }
