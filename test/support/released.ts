export { releasedBuild } from "../../bench/released.js";
