// A Firmware goes in, and its string literals come out as plain data, each with what uses it.
import type { Firmware, Piece } from "../../model/firmware.js";
import { isLtoTemporary, LINK_TIME_CODE, splitArchiveMember } from "../../model/input-files.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { inputFileOf, objectOfSource } from "../../model/origin.js";
import { unique } from "../../util/collections.js";
import { scanPiece } from "../code/scan.js";
import { kindOfString, type StringKind } from "./kinds.js";
import { type StringLiteral, stringLiteralsOf } from "./literals.js";
import { stringUsesOf } from "./users.js";

export interface ReportString {
  text: string;
  address: number;
  /** With the zero that ends it. */
  size: number;
  section: string;
  /** The object that holds it; where the linker or LTO hid that, the object of its first user. */
  object?: string;
  archive?: string;
  /** The functions and variables that hold its address. */
  users: string[];
  kind?: StringKind;
}

/** LTO moves code into the functions of other files. On AVR an instruction holds the address, so its line tells. */
function fileBeforeInlining(firmware: Firmware, user: Piece, { address }: StringLiteral): string | undefined {
  if (firmware.target.architecture !== "avr" || !user.input || !isLtoTemporary(user.input.file))
    return undefined;
  const mentions = user.kind === "function" ? scanPiece(firmware, user)?.mentions : undefined;
  const at = mentions?.find(({ kind, value }) => kind === "constant" && value === address % 0x10000);
  const source = at && firmware.debug()?.lineAt(at.site)?.file;
  return source === undefined ? undefined : objectOfSource(firmware, source);
}

function describeString(firmware: Firmware, literal: StringLiteral): ReportString {
  const { text, address, size, piece } = literal;
  const users = stringUsesOf(firmware).usersOf(literal);
  const [holder, [user]] = [inputFileOf(firmware, piece), users];
  const ofUser = (): string | undefined =>
    user && (fileBeforeInlining(firmware, user, literal) ?? inputFileOf(firmware, user));
  const file = holder === undefined || holder === LINK_TIME_CODE ? (ofUser() ?? holder) : holder;
  return {
    text,
    address,
    size,
    section: piece.section.name,
    ...(file !== undefined && splitArchiveMember(file)),
    users: unique(users.filter(isNamed).map(nameOf)),
    kind: kindOfString(firmware, literal),
  };
}

/** Largest first; none without the ELF. */
export function listStrings(firmware: Firmware): ReportString[] {
  return stringLiteralsOf(firmware)
    .map((literal) => describeString(firmware, literal))
    .sort((a, b) => b.size - a.size);
}
