-- Counts the live workers, or those whose heartbeat names an ability.
local counted = {}
local function liveWorkers(ability)
  local key = prefix .. (ability and 'workers:' .. ability or 'workers')
  counted[key] = counted[key] or redis.call('ZCOUNT', key, now - WORKER_SILENCE_MS, '+inf')
  return counted[key]
end

local function everyWorkerUnderstands(ability) return liveWorkers(ability) >= liveWorkers() end
