-- Arguments: project, "subscribe" or "unsubscribe", a topic, then users. Returns a recorded change for each of their
-- devices.
local topic = ARGV[3]
for at = 4, #ARGV do
  redis.call(ARGV[2] == 'subscribe' and 'SADD' or 'SREM', topicsPrefix .. ARGV[at], topic)
  eachOfUser(ARGV[at], function(id, device) recordChange(id, topic, device[TOKEN]) end)
end
return recorded
