export const redisErrors = {
  OTHER_DEPLOYMENT: "This Redis belongs to a deployment with another Firebase project.",
  REDIS_MISSING: "`PUSHTAP_REDIS_URL` is not set, and no `redis-server` is installed for the private Redis.",
  REDIS_UNAVAILABLE: "Redis cannot be reached or cannot take a write now. Try again once it can.",
  WRONG_FOLDER: "The command ran in a subfolder of the folder that holds pushtap's data or settings.",
};
