-- Lists a send that is about to be stored under some of its many users. If it is never stored, readers pass over it.
return forEachSend(function(at, delayMs, keepMs, users)
  local startsAt = math.max(now, tonumber(at) or now + delayMs)
  for _, user in ipairs(cjson.decode(users)) do indexUnder('user:' .. user, startsAt, keepMs) end
end)
