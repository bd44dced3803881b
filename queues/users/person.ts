import { idOf } from "../devices/device.js";

/** A user who is being forgotten, and the ways to recognise them in stored text. */
export class Person {
  readonly user: string;
  readonly tokens: ReadonlySet<string>;
  /** Stored JSON that concerns the person holds one of these. Other text may hold one by chance. */
  readonly traces: readonly string[];
  readonly deviceIds: readonly string[];

  constructor(user: string, tokens: readonly string[]) {
    this.user = user;
    this.tokens = new Set(tokens);
    this.traces = [user, ...this.tokens].map((text) => JSON.stringify(text));
    this.deviceIds = [...this.tokens].map(idOf);
  }

  mayBeIn(json: string): boolean {
    return this.traces.some((trace) => json.includes(trace));
  }

  is({ token = "", user, owner }: { token?: string; user?: string; owner?: string }): boolean {
    return user === this.user || owner === this.user || this.tokens.has(token);
  }
}
