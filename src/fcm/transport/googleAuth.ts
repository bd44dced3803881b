import type { AuthClient } from "google-auth-library";
import { agentFor, type NetworkSettings } from "../../proxy.js";
import type { ServiceAccount } from "../account/credentials.js";

const SCOPE = "https://www.googleapis.com/auth/firebase.messaging";

type Transporter = AuthClient["transporter"];

/** The library gives the token exchange and an impersonator's source clients of their own, and no option for them. */
function transportersOf(client: object | undefined): Transporter[] {
  if (!client) return [];
  const inner = ["stsCredential", "sourceClient"].flatMap((name) =>
    transportersOf(Reflect.get(client, name)),
  );
  return [Reflect.get(client, "transporter"), ...inner].filter(Boolean);
}

/** The library would ignore a key's token_uri and retry by itself. Only pushtap's retry policy may retry. */
function steer(transporter: Transporter, settings: NetworkSettings, tokenUri?: string): void {
  const request = transporter.request.bind(transporter);
  transporter.request = async (options) => {
    const url = new URL(tokenUri ?? options?.url ?? "");
    // A client with a certificate has an agent of its own.
    const setsAgent = (settings.proxy || url.protocol === "http:") && !transporter.defaults.agent;
    return request({
      ...options,
      ...(setsAgent && { agent: agentFor(url, settings) }),
      url,
      timeout: settings.timeoutMs,
      retry: false,
      retryConfig: undefined,
      noProxy: ["localhost", "127.0.0.1", "[::1]"],
    });
  };
}

/** Asks Google for a new access token. Each call makes a new client, so the library's own cache never answers. */
export async function requestAccessToken(
  account: ServiceAccount,
  settings: NetworkSettings,
): Promise<{ token: string; expiresAt: number | undefined }> {
  if ("credential" in account) {
    const { access_token: token, expires_in: seconds } = await account.credential.getAccessToken();
    return { token, expiresAt: Date.now() + seconds * 1000 };
  }
  const { GoogleAuth, JWT } = await import("google-auth-library");
  const hasKey = "privateKey" in account;
  const client: AuthClient = hasKey
    ? new JWT({ email: account.clientEmail, key: account.privateKey, scopes: [SCOPE] })
    : // Given a project, the library does not run gcloud or ask a server for one.
      await new GoogleAuth({ ...account.source, projectId: account.projectId, scopes: [SCOPE] }).getClient();
  for (const transporter of transportersOf(client))
    steer(transporter, settings, hasKey ? account.tokenUri : undefined);
  const { token } = await client.getAccessToken();
  if (!token) throw new Error("the reply holds no access_token");
  return { token, expiresAt: client.credentials.expiry_date ?? undefined };
}
