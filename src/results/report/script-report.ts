import type { LinkerScript } from "../../formats/script/linker-script.js";

/** What `fwlens script --format json` prints. */
export interface ScriptReport extends LinkerScript {
  schemaVersion: 1;
}

export function createScriptReport(script: LinkerScript): ScriptReport {
  return { schemaVersion: 1, ...script };
}
