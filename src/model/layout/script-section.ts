import type { LinkerScript } from "../../formats/script/linker-script.js";

export function scriptSectionFor(
  script: LinkerScript | undefined,
  name: string,
): LinkerScript["sections"][number] | undefined {
  return script?.sections.find((section) => section.name === name);
}
