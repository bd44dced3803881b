-- Gives a send its start job, in place of any job that it shared with others.
return forEachSend(function()
  if field('job') then redis.call('HSET', send, 'job', '') end
  ensureStartJob(CHECK_NEW_AFTER_MS)
end)
