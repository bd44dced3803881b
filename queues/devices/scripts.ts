/** The scripts of the registry. Their Lua, in `queues/lua/devices`, says what each takes and returns. */
import { luaScript, type Script, type ScriptOptions } from "../redis/script.js";

function registryScript(name: string, options?: ScriptOptions): Script {
  return luaScript(["shared/registry", `devices/${name}`], options);
}

export const register = registryScript("register");
export const removeUnlessSeenAfter = registryScript("removeUnlessSeenAfter", { evenWhenFull: true });
export const unbind = registryScript("unbind", { evenWhenFull: true });
export const page = registryScript("page");
export const devicesOfUsers = registryScript("devicesOfUsers");
export const countOfUsers = registryScript("countOfUsers");
export const changeUserTopic = registryScript("changeUserTopic");
export const claimTopicChanges = registryScript("claimTopicChanges", { evenWhenFull: true });
export const settleTopicChanges = registryScript("settleTopicChanges", { evenWhenFull: true });
