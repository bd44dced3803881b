return forEachSend(function(project)
  if field('project') then redis.call('HSET', send, 'project', project) end
end)
