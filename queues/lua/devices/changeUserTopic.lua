-- Arguments: project, "subscribe" or "unsubscribe", a topic, then users. Returns a recorded change for each of their
-- devices.
local topic = ARGV[3]
if ARGV[2] == 'subscribe' then redis.call('SET', devices .. ':usesTopics', 1) end
for at = 4, #ARGV do
  redis.call(ARGV[2] == 'subscribe' and 'SADD' or 'SREM', topicsPrefix .. ARGV[at], topic)
  eachOfUser(ARGV[at], function(id, device) recordChange(id, topic, device[TOKEN]) end)
end
return recorded
