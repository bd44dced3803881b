import { z } from "zod";
import type { Environment } from "../../settings/environment.js";
import { confidentialUrl } from "../../settings/schemas.js";

/** An identity that holds no private key. google-auth-library gets its access tokens. */
export interface KeylessAccount {
  projectId: string;
  /** The service account that it acts as, and where it exchanges tokens, if its file says so. */
  clientEmail?: string;
  tokenUri?: string;
  /** With neither field, Google's default search finds the credentials. */
  source: { credentials?: object; keyFilename?: string };
}

export const externalAccountSchema = z.looseObject({
  type: z.literal("external_account"),
  audience: z.string().min(1),
  subject_token_type: z.string().min(1),
  credential_source: z.looseObject({}),
  token_url: confidentialUrl.default("https://sts.googleapis.com/v1/token"),
  service_account_impersonation_url: confidentialUrl.optional(),
});

type ProjectUnknown = Omit<KeylessAccount, "projectId"> & { projectId: string | undefined };

export function cloudProject(environment: Environment): string | undefined {
  return environment.GOOGLE_CLOUD_PROJECT ?? environment.GCLOUD_PROJECT;
}

/** A file of workload identity federation. Its project is that of the service account that it acts as. */
export function externalAccount(
  credentials: z.output<typeof externalAccountSchema>,
  environment: Environment,
): ProjectUnknown {
  const clientEmail = /([^/]+):generateAccessToken$/.exec(
    credentials.service_account_impersonation_url ?? "",
  )?.[1];
  const ownProject = /@([^.]+)\.iam\.gserviceaccount\.com$/.exec(clientEmail ?? "")?.[1];
  const projectId = ownProject ?? cloudProject(environment);
  return { projectId, clientEmail, tokenUri: credentials.token_url, source: { credentials } };
}

/** The library reads only the process's variables, so a file that `.env` names is passed on. */
export function defaultAccount(environment: Environment): ProjectUnknown {
  return {
    projectId: cloudProject(environment),
    source: { keyFilename: environment.GOOGLE_APPLICATION_CREDENTIALS },
  };
}
