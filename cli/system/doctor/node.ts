import { isOlder } from "../../../harness/core/peers.js";
import { type Check, type Fixes, fixOn } from "./check.js";

const OLDEST = "20.19";
const UPGRADE: Fixes = {
  linux: 'Run "nvm install --lts", or install a current release from nodejs.org.',
  darwin: 'Run "brew install node".',
  win32: 'Run "winget install OpenJS.NodeJS.LTS".',
};

export const checkNode: Check = async (machine) => {
  const { nodeVersion } = machine;
  if (!isOlder(nodeVersion, OLDEST)) return [{ name: "node", status: "ok", message: `Node ${nodeVersion}.` }];
  const message = `Node ${nodeVersion} is older than ${OLDEST}.`;
  return [{ name: "node", status: "failed", message, fix: fixOn(machine, UPGRADE) }];
};
