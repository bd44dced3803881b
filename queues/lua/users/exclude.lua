-- Takes recipients out of a send. `digests` are parted by spaces. The count tells workers to read them again.
return forEachSend(function(why, digests)
  local ttl = redis.call('PTTL', send)
  if ttl == -2 then return end
  for digest in string.gmatch(field('ending') == 'done' and '' or digests, '%S+') do
    redis.call(why == 'forgotten' and 'HSET' or 'HSETNX', part('excluded'), digest, why)
  end
  if ttl >= 0 then redis.call('PEXPIRE', part('excluded'), ttl) end
  add('exclusions', 1)
end)
