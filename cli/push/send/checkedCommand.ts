import type { PreparedSend } from "../../../src/fcm/message/prepare.js";
import type { Environment } from "../../../src/settings/environment.js";
import type { TokenTable } from "../../../src/tables/tokens.js";
import type { Output } from "../../output.js";
import type { SendFlags } from "./flags.js";

/** A checked `fcm:send` command, ready to be sent directly or queued. */
export interface CheckedCommand {
  send: PreparedSend;
  flags: SendFlags;
  /** The open `--tokens` file. */
  table: TokenTable | undefined;
  environment: Environment;
  output: Output;
}
