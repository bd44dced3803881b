-- Arguments: project, id, and the user whose device it must be or ''. Returns 1 if it had that user, and the recorded
-- changes.
local id, user = ARGV[2], ARGV[3]
local device = load(id)
if not device or device[USER] == '' or (user ~= '' and device[USER] ~= user) then return { 0, {} } end
setUser(id, device, '')
device[SEEN_AT] = now
redis.call('HSET', devices, id, cjson.encode(device))
return { 1, recorded }
