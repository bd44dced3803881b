-- A send's `Place` in the list of sends.
local RUNNING, FINISHED, SCHEDULED = 0, 1, 2
local unfinished, recent = prefix .. 'sends:unfinished', prefix .. 'sends:recent'
local places = {}

local function addPlace(id, time)
  local section = not redis.call('ZSCORE', unfinished, id) and FINISHED or tonumber(time) > now and SCHEDULED or RUNNING
  places[#places + 1] = { section, tonumber(time), id }
end
