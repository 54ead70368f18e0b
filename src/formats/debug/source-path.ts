import { isAbsoluteAnywhere, tidyPath } from "../../util/paths.js";

export function sourcePath(folder: string | undefined, file: string): string {
  return tidyPath(folder && !isAbsoluteAnywhere(file) ? `${folder}/${file}` : file);
}

/** The names that GCC gives to a unit that it generated at link time. */
export function isLinkTimeUnit(name: string): boolean {
  return /<artificial>$|\.ltrans\d*(?:\.o)?$/.test(name);
}
