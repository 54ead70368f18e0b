// Paths in maps and debug data come from the machine that linked, so either slash separates.

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

/** Without folders and extensions: `uart` for `src/uart.c.o`. */
export function bareName(path: string): string {
  return baseName(path).replace(/\..*/, "");
}

const UNTIDY = /\\|\/\/|(?:^|\/)\.\.?(?:\/|$)|^$/;

/** Forward slashes, without `.` and resolvable `..` steps. */
export function tidyPath(path: string): string {
  if (!UNTIDY.test(path)) return path;
  const steps: string[] = [];
  for (const step of path.split(/[\\/]+/)) {
    const last = steps.at(-1);
    if (step === ".." && last !== undefined && last !== "" && last !== "..") steps.pop();
    else if (step !== ".") steps.push(step);
  }
  return steps.join("/") || ".";
}

export function isAbsoluteAnywhere(path: string): boolean {
  return /^(?:[\\/]|[A-Za-z]:)/.test(path);
}
