-- Makes the recipients of a `Stage` part of the current send.
local stage, staged, stageJson

local function useStage(json)
  if json == stageJson then return end
  stage, stageJson = cjson.decode(json), json
  local key = prefix .. 'stage:' .. stage.id
  staged = stage.stored and {
    [key .. ':chunks'] = { chunks, 'HLEN', stage.stored.chunks },
    [key .. ':rejected'] = { part('rejected'), 'LLEN', stage.stored.rejected },
  } or {}
end

local function discardStage() for key in pairs(staged) do redis.call('UNLINK', key) end end

local function isStageWhole()
  for key, target in pairs(staged) do
    if redis.call(target[2], key) ~= target[3] then
      discardStage()
      return false
    end
  end
  return true
end

-- Moves the send on to the stage's round, or returns why it cannot.
local function refusalOfRound()
  -- A stage that was filled before a user was forgotten may hold that user.
  local isStale = tonumber(field('exclusions') or 0) ~= stage.exclusions
  if tonumber(field('round')) ~= stage.round - 1 or field('ending') == 'cancelled' or isStale then
    discardStage()
    return 'overtaken'
  end
  if not isStageWhole() then return 'broken' end
  redis.call('HSET', send, 'round', stage.round)
end

local function commitStage()
  for key, target in pairs(staged) do
    if redis.call('PERSIST', key) == 1 then redis.call('RENAME', key, target[1]) end
  end
  for name, text in pairs(stage.chunks) do redis.call('HSET', chunks, name, text) end
  append('rejected', stage.rejected)
  for _, cause in ipairs(stage.causes) do countCause(cause.key, cause.count, cause.why) end
  add('failed', stage.failed)
  add('skipped', stage.skipped)
end
