-- Returns how many workers are live, and how many of them are of an older release, whose heartbeat names no ability.
return { liveWorkers(), liveWorkers() - liveWorkers('timetable') }
