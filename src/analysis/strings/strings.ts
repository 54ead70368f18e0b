// A Firmware goes in, and its string literals come out as plain data, each with what uses it.
import type { Firmware } from "../../model/firmware.js";
import { LINK_TIME_CODE, splitArchiveMember } from "../../model/input-files.js";
import { isNamed, nameOf } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { unique } from "../../util/collections.js";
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

export function describeString(firmware: Firmware, literal: StringLiteral): ReportString {
  const { text, address, size, piece } = literal;
  const users = stringUsesOf(firmware).usersOf(literal);
  const files = [piece, ...users].flatMap((each) => inputFileOf(firmware, each) ?? []);
  const file = files.find((each) => each !== LINK_TIME_CODE) ?? files[0];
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
