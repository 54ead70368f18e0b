// A snapshot as a file: JSON that opens with `{"format": "fwlens-snapshot", "version": 1`.
import * as v from "valibot";
import { decodeText } from "../../load/decode-text.js";
import type { BuildFile } from "../../load/load-firmware.js";
import { displayPath } from "../../load/read-file.js";
import { InputError, unlessBadInput } from "../../util/errors.js";
import { parseJson } from "../../util/parse-json.js";
import { writeFileAtomically } from "../../util/write-file.js";
import type { Report } from "../report/types.js";
import { snapshotSchema } from "./schema.js";
import type { Snapshot } from "./snapshot.js";

const FORMAT = "fwlens-snapshot";
const VERSION = 1;
const HEAD_BYTES = 256;
const ITEMS_AT_ONCE = 100;
const SAVE_HELP = "write one with `fwlens report BUILD --save FILE`";

/** One line per list item, which keeps the file small and its changes readable in version control. */
function* laidOut(value: unknown, indent: string): Generator<string> {
  const inner = `\n${indent} `;
  if (Array.isArray(value) && value.length > 0) {
    for (let start = 0; start < value.length; start += ITEMS_AT_ONCE) {
      const lines = value.slice(start, start + ITEMS_AT_ONCE).map((item) => JSON.stringify(item));
      yield `${start === 0 ? "[" : ","}${inner}${lines.join(`,${inner}`)}`;
    }
    yield `\n${indent}]`;
    return;
  }
  const members =
    typeof value === "object" ? Object.entries(value ?? {}).filter(([, item]) => item !== undefined) : [];
  for (const [index, [key, item]] of members.entries()) {
    yield `${index === 0 ? "{" : ","}${inner}${JSON.stringify(key)}: `;
    yield* laidOut(item, `${indent} `);
  }
  yield members.length > 0 ? `\n${indent}}` : JSON.stringify(value);
}

function* textOf(snapshot: Snapshot): Generator<string> {
  yield* laidOut({ format: FORMAT, version: VERSION, ...snapshot }, "");
  yield "\n";
}

/** The same build always gives the same bytes. A failed write leaves an older file whole. */
export function saveSnapshot(snapshot: Snapshot, path: string): void {
  writeFileAtomically(path, textOf(snapshot));
}

function damaged(name: string, cause: string): InputError {
  return new InputError(`${name} is a damaged snapshot: ${cause}`, SAVE_HELP);
}

function requireKnownVersion(version: unknown, name: string): void {
  if (typeof version === "number" && version > VERSION) {
    throw new InputError(
      `${name} is a snapshot of format version ${version}, which is newer than this fwlens reads (version ${VERSION})`,
      "update fwlens, or save the snapshot again with this one",
    );
  }
  if (version !== VERSION) throw damaged(name, "it has no valid format version");
}

/** A diff's rows add up only if each build's do. */
function requireSums({ sections, symbols }: Report, name: string): void {
  const balance = new Map<string, number>();
  const add = (section: string, size: number): void =>
    void balance.set(section, (balance.get(section) ?? 0) + size);
  for (const section of sections) add(section.name, section.size);
  for (const symbol of symbols) add(symbol.section, -symbol.size);
  for (const [section, rest] of balance) {
    if (rest !== 0) throw damaged(name, `the symbols of ${section} do not add up to its size`);
  }
}

function validated(value: Record<string, unknown>, name: string): Snapshot {
  requireKnownVersion(value.version, name);
  const result = v.safeParse(snapshotSchema(), value, { abortEarly: true });
  if (!result.success) {
    const [issue] = result.issues;
    throw damaged(
      name,
      `${v.getDotPath(issue) ?? ""} is ${issue.input === undefined ? "missing" : "not valid"}`,
    );
  }
  requireSums(result.output.report, name);
  return result.output;
}

function parsed(text: string, name: string): Record<string, unknown> | undefined {
  try {
    return parseJson(text, name) as Record<string, unknown>;
  } catch (error) {
    if (!text.includes(`"${FORMAT}"`) || !(error instanceof InputError)) return undefined;
    if (text.trimEnd().endsWith("\n}"))
      throw damaged(
        name,
        error.message
          .slice(name.length)
          .replace(/^:(\d)/, "line $1")
          .replace(/^: /, ""),
      );
    throw new InputError(
      `${name} is a snapshot that was cut short or damaged: its JSON does not end`,
      `copy the whole file, or ${SAVE_HELP}`,
    );
  }
}

/**
 * Undefined where the file is no snapshot, and so may be a build.
 * @internal
 */
export function snapshotIn({ path, bytes }: BuildFile): Snapshot | undefined {
  const head = unlessBadInput(() => decodeText(bytes.subarray(0, HEAD_BYTES), path).text);
  if (head === undefined || !/^\s*\{\s*"/.test(head)) return undefined;
  const name = displayPath(path);
  const value = parsed(decodeText(bytes, path).text, name);
  if (value?.format === FORMAT) return validated(value, name);
  if (value?.schemaVersion === undefined) return undefined;
  throw new InputError(`${name} is the output of --format json, not a snapshot`, SAVE_HELP);
}
