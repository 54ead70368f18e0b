import { Reader } from "./parse/reader.js";

/** Rust's legacy scheme borrows the form of a nested C++ name, with a hash as its last part. */
const FINAL_HASH = /17h[0-9a-f]{16}E(?:$|\.)/;
const HASH = /^h[0-9a-f]{16}$/;

const ESCAPE = /\.\.|\$(?:SP|BP|RF|LT|GT|LP|RP|C|u[2-7][0-9a-f])\$/g;
// prettier-ignore
const ESCAPED: Readonly<Partial<Record<string, string>>> = {
  "..": "::", $SP$: "@", $BP$: "*", $RF$: "&", $LT$: "<", $GT$: ">", $LP$: "(", $RP$: ")", $C$: ",",
};

export function isRustName(name: string): boolean {
  return name.startsWith("_ZN") && FINAL_HASH.test(name);
}

/** The path without its hash and any suffix, as binutils prints it. */
export function demangleRust(name: string): string {
  const reader = new Reader(name, false);
  reader.acceptCode("_ZN");
  const parts: string[] = [];
  while (!reader.accept("E")) parts.push(reader.identifier());
  if (!HASH.test(parts.pop() ?? "")) reader.fail();
  return parts.map(unescaped).join("::");
}

function unescaped(part: string): string {
  // An identifier cannot begin with an escape, so an underscore is put before it.
  return part
    .replace(/^_\$/, "$")
    .replace(ESCAPE, (escape) => ESCAPED[escape] ?? String.fromCharCode(parseInt(escape.slice(2), 16)));
}
