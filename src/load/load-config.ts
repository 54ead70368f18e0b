import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import * as v from "valibot";
import { type Config, configSchema } from "../model/config.js";
import { InputError } from "../util/errors.js";
import { LIMITS } from "../util/limits.js";
import { nearMisses } from "../util/near-misses.js";
import { parseJson, plainJson } from "../util/parse-json.js";
import { decodeText } from "./decode-text.js";
import { isFile, readBytes } from "./read-file.js";
import { foldersUpFrom } from "./repository.js";

export const CONFIG_FILE = "fwlens.config.json";

const REASON = /"reason"\s*:\s*"(?:[^"\\]|\\["\\/bfnrtu])*"/g;

/** The keys that the schema allows at a place in the config. */
function keysAt(path: readonly unknown[]): string[] {
  interface Part {
    entries?: Record<string, Part>;
    wrapped?: Part;
    item?: Part;
    value?: Part;
  }
  const inner = (part: Part | undefined): Part | undefined => (part?.wrapped ? inner(part.wrapped) : part);
  const step = (part: Part | undefined, key: unknown): Part | undefined =>
    inner(part?.entries?.[String(key)] ?? part?.item ?? part?.value);
  return Object.keys(path.reduce(step, configSchema() as Part)?.entries ?? {}).filter(
    (key) => key !== "$schema",
  );
}

function isUnknownKey({ type, expected }: v.GenericIssue): boolean {
  return type === "strict_object" && expected === "never";
}

function errorFor(issue: v.GenericIssue, origin: string): InputError {
  const keys = (issue.path ?? []).map(({ key }) => key);
  const place =
    keys
      .map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`))
      .join("")
      .slice(1) || "the config";
  if (!isUnknownKey(issue)) {
    const problem =
      issue.type !== "strict_object"
        ? issue.message
        : issue.input === undefined
          ? "is missing"
          : "must be an object";
    return new InputError(`${origin}: ${place} ${problem}`);
  }
  const known = keysAt(keys.slice(0, -1));
  const [meant] = nearMisses(String(keys.at(-1)), known);
  return new InputError(
    `${origin}: unknown key ${place}`,
    meant ? `did you mean "${meant}"?` : `the keys here are ${known.join(", ")}`,
  );
}

/** @param origin for messages */
export function validateConfig(value: unknown, origin: string): Config {
  if (Array.isArray(value)) throw new InputError(`${origin}: the config must be an object`);
  const result = v.safeParse(configSchema(), value);
  if (result.success) return result.output;
  // A misspelled key also makes the right one missing, and is the more useful of the two.
  throw errorFor(result.issues.find(isUnknownKey) ?? result.issues[0], origin);
}

export function loadConfig(path: string): Config {
  const decoded = decodeText(readBytes(path, LIMITS.textFileBytes), path);
  const text = plainJson(decoded.text);
  // A reason is only for people; a name in the wrong code page would match nothing.
  if (decoded.guessed && /[^\s -~]/.test(text.replace(REASON, ""))) {
    throw new InputError(
      `${path} is not UTF-8, and has a name with letters outside ASCII`,
      "save it as UTF-8",
    );
  }
  return validateConfig(parseJson(text, path), path);
}

function nearestConfig(start: string): string | undefined {
  for (const folder of foldersUpFrom(start)) {
    if (isFile(join(folder, CONFIG_FILE))) return relative(".", join(folder, CONFIG_FILE));
    if (existsSync(join(folder, ".git"))) break;
  }
  return undefined;
}

/** In the build's folder or above it, up to the repository's root; else in or above the current folder. */
export function findConfig(buildFile: string): string | undefined {
  return nearestConfig(dirname(buildFile)) ?? nearestConfig(".");
}
