import { createHash, generateKeyPair } from "node:crypto";
import { promisify } from "node:util";

export const KEY_FILE_VERSION = 1;

/** A key file as Google issues it. */
export interface ServiceAccount {
  type: "service_account";
  project_id: string;
  private_key_id: string;
  private_key: string;
  client_email: string;
  token_uri: string;
  /** Marks the key as simulated, and holds the version of the file. */
  pushtap_emulator: number;
}

export async function generatePrivateKey(): Promise<string> {
  const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
  return privateKey.export({ type: "pkcs8", format: "pem" }).toString();
}

export function serviceAccountFor(project: string, privateKey: string, tokenUri: string): ServiceAccount {
  return {
    type: "service_account",
    project_id: project,
    private_key_id: createHash("sha1").update(privateKey).digest("hex"),
    private_key: privateKey,
    client_email: `simulated@${project}.iam.gserviceaccount.com`,
    token_uri: tokenUri,
    pushtap_emulator: KEY_FILE_VERSION,
  };
}
