return forEachSend(function()
  local state = snapshot()
  state[6] = liveWorkers()
  return state
end)
