-- What the scripts about a send share. Counts change only in such scripts, so they always add up.
local OUTBOX_KEPT_MS = 7 * 24 * 3600000
local open, unfinished, recent = prefix .. 'sends:open', prefix .. 'sends:unfinished', prefix .. 'sends:recent'

-- The current send, its keys, and its summary as JSON if this call has ended it.
local id, send, chunks, ended
local function useSend(which)
  id, send, chunks, ended = which, prefix .. 'send:' .. which, prefix .. 'send:' .. which .. ':chunks', false
end

local function part(name) return send .. ':' .. name end
local function keptParts()
  return part('accepted'), part('rejected'), part('failed'), part('users'), part('outcomes'), part('excluded')
end
local function field(name) return redis.call('HGET', send, name) end
local function add(name, amount) if amount ~= 0 then redis.call('HINCRBY', send, name, amount) end end

local totals = {}
local function addToTotals(project, outcome, count)
  local name = outcome .. ':' .. project
  totals[name] = (totals[name] or 0) + count
end

local function append(list, entries)
  for first = 1, #entries, 1000 do
    redis.call('RPUSH', part(list), unpack(entries, first, math.min(first + 999, #entries)))
  end
end

local function countCause(key, count, why)
  add('count:' .. key, count)
  redis.call('HSETNX', send, 'why:' .. key, why)
end

-- Fails recipients whose tokens are not known, so they can be neither listed nor retried.
local function failUnlisted(count, code, why)
  if count <= 0 then return end
  add('failed', count)
  addToTotals(field('project'), 'failed', count)
  countCause('rejected:failed:' .. code, count, why)
end

-- Returns the summary, and the other fields that `finish` needs.
local function summarise()
  local n = redis.call('HMGET', send, 'total', 'accepted', 'dead', 'failed', 'skipped', 'project',
    'usersWithoutDevice', 'opened', 'keepMs', 'round', 'dueAt', 'collapse')
  for index = 1, 5 do n[index] = tonumber(n[index] or 0) end
  return { id = id, total = n[1], accepted = n[2], dead = n[3], failed = n[4], skipped = n[5],
    pending = n[1] - n[2] - n[3] - n[4] - n[5], project = n[6], usersWithoutDevice = tonumber(n[7]), opened = tonumber(n[8]) },
    unpack(n, 9)
end

local function expire(keepMs)
  redis.call('PEXPIRE', send, keepMs)
  if redis.call('EXISTS', keptParts()) == 0 then return end
  for _, key in ipairs({ keptParts() }) do redis.call('PEXPIRE', key, keepMs) end
end

-- Records an event for the webhook. Its data is JSON text.
local webhooksWanted
local function announce(eventId, type, data)
  webhooksWanted = webhooksWanted or redis.call('EXISTS', prefix .. 'webhooks:wanted')
  if webhooksWanted == 0 then return end
  redis.call('RPUSH', prefix .. 'webhooks:outbox', cjson.encode({ id = eventId, type = type, at = now, data = data }))
  redis.call('PEXPIRE', prefix .. 'webhooks:outbox', OUTBOX_KEPT_MS)
end

-- The one way in which a send ends. One that `isBare` was stored just now, and has no other key and no place in an index.
local function finish(state, isBare, summary, keepMs, round, dueAt, collapse)
  redis.call('HSET', send, 'ending', state, 'finishedAt', nowText)
  if not isBare and redis.call('ZREM', unfinished, id) + redis.call('ZREM', open, id) > 0 and tonumber(dueAt) > now then
    redis.call('ZADD', recent, nowText, id)
  end
  local mayBeRetried = collapse and state == 'done' and redis.call('EXISTS', part('failed')) == 1
  if collapse and not mayBeRetried then redis.call('ZREM', prefix .. 'collapse:' .. collapse .. ':sends', id) end
  if isBare then redis.call('PEXPIRE', send, keepMs) else expire(keepMs) end
  summary.state = state
  ended = cjson.encode(summary)
  announce(id .. '-' .. round, 'send.finished', ended)
end

-- Once no chunk is left, a recipient without a result can only have been evicted.
local function finishIfEmpty()
  if redis.call('EXISTS', chunks) == 1 then return end
  local hasAudience = redis.call('HEXISTS', send, 'audience') == 1
  local unread = hasAudience and field('unread')
  if hasAudience and not unread then return end
  local summary, keepMs, round, dueAt, collapse = summarise()
  if summary.pending > tonumber(unread or 0) then
    failUnlisted(summary.pending - (unread or 0), 'RECIPIENTS_LOST', WHY_LOST)
    redis.call('UNLINK', part('claimed'))
    summary = summarise()
  end
  if not hasAudience then finish('done', false, summary, keepMs, round, dueAt, collapse) end
end

-- Returns a Snapshot and the send's fields. One string is much cheaper to pass on than a list of fields.
-- Large data stays in Redis, and `unreadBytes` says how much of it there is.
local pauses = {}
local function snapshot()
  local flat, fields = redis.call('HGETALL', send), {}
  for at = 1, #flat, 2 do fields[flat[at]] = flat[at + 1] end
  local project, spec = fields.project, fields.brief or fields.spec
  if project and pauses[project] == nil then pauses[project] = redis.call('HGET', prefix .. 'pause:' .. project, 'reason') end
  if fields.brief then fields.unreadBytes = #fields.spec end
  if fields.audience and #fields.audience > SMALL_SEND_BYTES then
    fields.unreadBytes, fields.audience = (fields.unreadBytes or 0) + #fields.audience, '{"kind":"users","users":[]}'
  end
  fields.spec, fields.brief = nil, nil
  return { id, now, cjson.encode(fields), spec or false, project and pauses[project] or false }, fields
end

-- Runs `call` for each send. The first argument says how many follow for each one, starting with its id.
local function forEachSend(call)
  local replies, count = {}, tonumber(ARGV[1])
  for at = 2, #ARGV, count do
    useSend(ARGV[at])
    replies[#replies + 1] = call(unpack(ARGV, at + 1, at + count - 1)) or false
  end
  for name, amount in pairs(totals) do
    local history = prefix .. 'history:' .. math.floor(now / 3600000)
    redis.call('HINCRBY', prefix .. 'totals', name, amount)
    redis.call('HINCRBY', history, math.floor(now / 60000) .. ':' .. string.match(name, '^%a+'), amount)
    redis.call('PEXPIRE', history, 25 * 3600000)
  end
  return replies
end
