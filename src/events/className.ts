const CLASS_NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_]*(\\[\p{L}_][\p{L}\p{M}\p{N}_]*)*$/u;

export function isClassName(name: string): boolean {
  return CLASS_NAME.test(name);
}

/** Undoes the doubled and leading backslashes that quoting leaves. Android would look for them literally. */
export function normaliseClassName(name: string): string {
  return name.trim().replace(/\\+/g, "\\").replace(/^\\/, "");
}

/** Why a normalised name probably names no class on the phone. */
export function classNameWarning(name: string): string | undefined {
  if (!isClassName(name)) {
    return `${JSON.stringify(name)} is not a PHP class name, so no event will fire. Write it like 'App\\Events\\SyncNeeded'.`;
  }
  if (name.includes("\\")) return undefined;
  const [, root, shortName] = /^(App)Events(.+)/.exec(name) ?? [];
  const guess = root ? `${root}\\Events\\${shortName}` : `App\\Events\\${name}`;
  return `The class name "${name}" has no backslashes; the shell may have eaten them, and then no event will fire. Put it in single quotes: '${guess}'.`;
}
