import { codeOf, InputError, messageOf } from "../src/errors.js";

export function listenError(host: string, port: number, cause: unknown): InputError {
  if (codeOf(cause) === "EADDRINUSE")
    return new InputError("PORT_IN_USE", `Port ${port} is in use. Choose another.`);
  return new InputError(
    "CANNOT_LISTEN",
    `Cannot listen on ${host}, port ${port}: ${messageOf(cause)}. Check the host and port.`,
  );
}
