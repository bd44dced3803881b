import { createInterface } from "node:readline";
import { MATCH } from "../../../simulators/phone/plugins/biometrics.js";
import { listen } from "../sockets.js";
import { Refusal } from "../wirePhone.js";

function run({ device, system }, line) {
  const [, finger] = /^finger touch (\d+)$/.exec(line) ?? [];
  const [, longitude, latitude] = /^geo fix (\S+) (\S+)$/.exec(line) ?? [];
  // Only finger 1 is enrolled. Another leaves the prompt open.
  if (finger === "1" && device.prompts.top?.kind === "biometric") device.prompts.answer({ button: MATCH });
  if (finger) return "OK";
  if (!latitude) throw new Refusal("unknown command");
  // Appium repeats each fix with decimal commas, for an emulator whose locale wants those.
  if (line.includes(",")) return "KO: argument is not a number";
  system.setPosition({ latitude: Number(latitude), longitude: Number(longitude) });
  return "OK";
}

/** An Android emulator's console. `adb emu` finds it on loopback, at the port in the emulator's serial. */
export async function startEmulatorConsole(phones) {
  const server = await listen(async (socket) => {
    socket.write("Android Console: type 'help' for a list of commands\r\nOK\r\n");
    for await (const line of createInterface({ input: socket })) {
      if (line === "quit") break;
      const phone = phones.get(udid);
      socket.write(`${await phone.handle(line, () => run(phone.model, line)).catch(() => "KO")}\r\n`);
    }
    socket.end();
  });
  const udid = `emulator-${server.port}`;
  return { udid, close: server.close };
}
