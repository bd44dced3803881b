export interface Position {
  latitude: number;
  longitude: number;
}

/** The world around a phone, as far as a test can set it. */
export interface Surroundings {
  setOffline(isOffline: boolean): Promise<void>;
  /** Also allows the app to know it, where the platform lets the lab do that. */
  setPosition(position: Position): Promise<void>;
  resetPosition(): Promise<void>;
  /** Offers a finger or a face, and says whether a prompt was waiting for one. */
  presentBiometric(isMatch: boolean): Promise<boolean>;
}

export type Viewfinder = "camera" | "gallery" | "scanner";

/** What a person does in the camera, the gallery or the scanner. */
export type ViewfinderAnswer =
  { button: "Cancel" } | { files: { name: string; base64: string }[] } | { code: string; format?: string };

/** A simulated or virtual phone's surroundings. Each method that returns a boolean says whether the app was asking. */
export interface ModelSurroundings extends Surroundings {
  /** Allows the camera first, if the system asks. */
  answerViewfinder(kinds: Viewfinder[], answer: ViewfinderAnswer): Promise<boolean>;
  denyCamera(): Promise<boolean>;
  /** Resolves with undefined if the app has no token. */
  refreshToken(): Promise<string | undefined>;
}
