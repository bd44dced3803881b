-- Orders the sends that share a collapse key: by the time at which each is due, and then as they were stored.
local ordered = 0
local function orderAt(time)
  ordered = ordered + 1
  return string.format('%015.0f%016.0f', time, clock[1] * 1000000 + clock[2] + ordered)
end

-- A send that an older release stored gets its place when it is first needed.
local function orderOfSend()
  local order, createdAt, dueAt = unpack(redis.call('HMGET', send, 'order', 'createdAt', 'dueAt'))
  if order or not createdAt then return order end
  order = orderAt(math.max(createdAt, dueAt))
  redis.call('HSET', send, 'order', order)
  return order
end
