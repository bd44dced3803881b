-- Arguments: project, then users. Returns their devices.
local found = {}
for at = 2, #ARGV do
  eachOfUser(ARGV[at], function(_, _, stored) found[#found + 1] = stored end)
end
return found
