export { InputError, PushtapError } from "./src/errors.js";
