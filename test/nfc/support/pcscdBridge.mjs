// Runs inside pcscd's network namespace, and passes Unix sockets on to the virtual readers' TCP ports.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";

const [folder, ...ports] = process.argv.slice(2);

for (const port of ports) {
  const server = createServer((tag) => {
    const reader = connect({ host: "127.0.0.1", port: Number(port), noDelay: true });
    for (const [from, to] of [
      [tag, reader],
      [reader, tag],
    ]) {
      from
        .on("error", () => {})
        .on("close", () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(join(folder, `${port}.sock`)), "listening");
}

const pcscd = spawn("pcscd", ["--foreground", "--info", "--config", join(folder, "readers")], {
  stdio: ["pipe", "inherit", "inherit"],
  env: { PATH: process.env.PATH, LD_PRELOAD: process.env.USB_PORT },
});
pcscd.on("exit", () => process.exit());
process.on("message", (usbEvent) => pcscd.stdin.write(usbEvent));
for (const event of ["disconnect", "SIGTERM"]) process.on(event, () => pcscd.kill("SIGKILL"));
