import { drawScreen } from "../../src/screens/drawScreen.js";
import { elementSchema } from "../../src/screens/element.js";

/** A node as NativePHP publishes it. `$` holds the node's own keys, and the other keys are its props. */
export const node = (type, { $ = {}, ...props } = {}, ...children) => ({
  id: 7,
  type,
  props,
  children,
  ...$,
});
export const text = (words, props = {}) => node("text", { text: words, ...props });
export const draw = (...children) => drawScreen(elementSchema.parse(node("column", {}, ...children)));
