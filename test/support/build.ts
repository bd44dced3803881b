import { execFileSync } from "node:child_process";

/** Tests start the real CLI and child processes from `dist/`. The build is incremental. */
export default function build() {
  execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit" });
}
