-- Returns 1 if a signed link is used for the first time, and records it.
-- Arguments: its UID, set-up and counter, how many taps old it may be, and an id that a repeated call shares.
local uid, setup, counter, window, call = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), tonumber(ARGV[4]), ARGV[5]
local CLOCK_MARGIN_MS = 60000

local latest = redis.call('HGET', prefix .. 'taps', uid) or '-1:0'
local lastSetup, lastCounter = string.match(latest, '(.+):(.+)')
lastSetup, lastCounter = tonumber(lastSetup), tonumber(lastCounter)
local history = cjson.decode(redis.call('HGET', prefix .. 'taps:history', uid) or '{"ended":[]}')
if call ~= '' and history.call == call then return 1 end
-- A set-up cannot have been made after its first tap, whatever the station's clock said.
local madeBy = history.setup == lastSetup and history.madeBy or (lastSetup <= now and lastSetup or 0)
local unused = history.setup == lastSetup and history.unused or {}

local function without(list, isLeftOut)
  local kept = {}
  for _, value in ipairs(list) do
    if not isLeftOut(value) then kept[#kept + 1] = value end
  end
  return kept
end

local function has(list, wanted)
  return #without(list, function(value) return value == wanted end) < #list
end

if setup ~= lastSetup then
  local correctsClock = setup > madeBy and setup < math.min(now + CLOCK_MARGIN_MS, lastSetup - CLOCK_MARGIN_MS)
  if has(history.ended, setup) or not (setup > lastSetup or correctsClock) then return 0 end
  madeBy, lastCounter, unused = math.min(setup, now), 0, {}
  -- An ended set-up that is dated later than this one would otherwise pass as new.
  table.insert(history.ended, lastSetup)
  history.ended = without(history.ended, function(ended) return ended < madeBy end)
elseif counter <= lastCounter and not (has(unused, counter) and counter >= lastCounter - window) then
  return 0
end

for skipped = math.max(lastCounter + 1, counter - window), counter - 1 do table.insert(unused, skipped) end
lastCounter = math.max(lastCounter, counter)
unused = without(unused, function(value) return value == counter or value < lastCounter - window end)
if madeBy == 0 then madeBy = math.min(setup, now) end
redis.call('HSET', prefix .. 'taps', uid, ARGV[2] .. ':' .. lastCounter)
history = { setup = setup, madeBy = madeBy, ended = history.ended, unused = unused, call = call }
redis.call('HSET', prefix .. 'taps:history', uid, cjson.encode(history))
return 1
