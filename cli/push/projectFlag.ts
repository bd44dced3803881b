export const PROJECT_FLAG = ["--project <name>", "one of several Firebase projects"] as const;
