export { heavyRuntime } from "./heavy-runtime/heavy-runtime.js";
