import { createContext } from "preact";

/** Whether the console was opened with the read key. */
export const ReadOnly = createContext(false);
