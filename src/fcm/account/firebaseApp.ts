import { InputError } from "../../errors.js";
import type { Environment } from "../../settings/environment.js";
import { cloudProject } from "./keyless.js";

interface AppCredential {
  getAccessToken(): Promise<{ access_token: string; expires_in: number }>;
}

/** What pushtap reads of a firebase-admin `App`. It names no type of that package, which is optional. */
export interface FirebaseApp {
  name: string;
  options: { projectId?: string; credential?: AppCredential };
}

/** A project whose access tokens come from a program's own firebase-admin app. */
export interface AppAccount {
  projectId: string;
  clientEmail?: undefined;
  tokenUri?: undefined;
  credential: AppCredential;
}

/** Settings are text, so an app travels beside them under this key. It survives a spread. */
export const FIREBASE_APP = Symbol("firebase-admin app");

export type EnvironmentWithApp = Environment & { [FIREBASE_APP]?: FirebaseApp };

export function isFirebaseApp(credentials: unknown): credentials is FirebaseApp {
  return credentials instanceof Object && "options" in credentials && "name" in credentials;
}

/** Finds the project as firebase-admin does, except that it asks no server. */
export function appAccount({ name, options }: FirebaseApp, environment: Environment): AppAccount {
  const { credential } = options;
  const ofKey = credential && "projectId" in credential ? credential.projectId : undefined;
  const projectId =
    environment.PUSHTAP_FIREBASE_PROJECT ?? options.projectId ?? ofKey ?? cloudProject(environment);
  if (credential && typeof projectId === "string") return { projectId, credential };
  const missing = credential ? "projectId" : "credential";
  throw new InputError(
    "INVALID_CREDENTIALS",
    `The firebase-admin app "${name}" has no ${missing}. Pass one to initializeApp().`,
  );
}
