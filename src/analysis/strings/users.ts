// Finds the functions and tables that hold the address of each string literal.
import { AVR_RAM_BASE } from "../../model/avr/address-space.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { allPieces, contentsOf, pieceAt, piecesNamed } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { holdsSharedPool } from "../../model/pieces/spans.js";
import { appendTo, lastAtOrBefore, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import { codeReferences } from "../code/references.js";
import { type StringLiteral, stringLiteralsOf } from "./literals.js";

export interface StringUses {
  usersOf: (literal: StringLiteral) => readonly Piece[];
  /** The functions that a user of a string calls. */
  calleesOf: (user: Piece) => readonly Piece[];
}

type Found = Map<StringLiteral, Piece[]>;

/** `-fdata-sections` puts a function's strings into a section such as `.rodata.main.str1.4`. */
const SECTION_OF_FUNCTION = /^\.\w+\.(.+)\.str\d\.\d+$/;
/** A smaller number in an ARM image may as well be no address. */
const LOWEST_CERTAIN_ADDRESS = 0x10000;

/** It names the first byte of `.data`, whatever that holds. */
const AVR_DATA_COPY = "__do_copy_data";

class Search {
  readonly certain: Found = new Map();
  /** A plain number would look the same. */
  readonly doubtfulInCode: Found = new Map();
  readonly doubtfulInData: Found = new Map();
  readonly callees = new Map<Piece, Piece[]>();
  private readonly literals: readonly StringLiteral[];

  constructor(private readonly firmware: Firmware) {
    this.literals = stringLiteralsOf(firmware);
  }

  /** False where the code cannot be decoded. */
  inCode(user: Piece): boolean {
    const references = codeReferences(this.firmware, user);
    let isUser = false;
    for (const { kind, address, certain } of references ?? []) {
      if (kind === "address" && this.note(address, user, certain ? this.certain : this.doubtfulInCode))
        isUser = true;
    }
    const calls = isUser ? references?.filter(({ kind }) => kind !== "address") : undefined;
    if (calls)
      this.callees.set(
        user,
        calls.flatMap(({ address }) => pieceAt(this.firmware, address) ?? []),
      );
    return references !== undefined;
  }

  inData(user: Piece): void {
    const bytes = contentsOf(this.firmware, user);
    if (!bytes) return;
    if (this.firmware.target.architecture === "avr") {
      for (let at = 0; at + 2 <= bytes.length; at++) {
        const value = bytes.readUInt16LE(at);
        this.note(value, user, this.doubtfulInData);
        this.note(AVR_RAM_BASE + value, user, this.doubtfulInData);
      }
      return;
    }
    for (let at = -user.address & 3; at + 4 <= bytes.length; at += 4) {
      const value = this.firmware.elf?.header.littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
      this.note(value, user, value < LOWEST_CERTAIN_ADDRESS ? this.doubtfulInData : this.certain);
    }
  }

  /** A certain address may point into a string, since the linker stores one that ends another inside it. */
  private note(address: number, user: Piece, found: Found): boolean {
    const literal = this.literals[lastAtOrBefore(this.literals, address, (each) => each.address)];
    if (!literal || literal.piece === user) return false;
    const isHit = address - literal.address < (found === this.certain ? literal.size - 1 : 1);
    if (isHit) appendTo(found, literal, user);
    return isHit;
  }
}

function ownerBySectionName(firmware: Firmware, { piece: { input } }: StringLiteral): Piece[] {
  const name = input && !holdsSharedPool(input) ? SECTION_OF_FUNCTION.exec(input.name)?.[1] : undefined;
  return name === undefined
    ? []
    : piecesNamed(firmware, name).filter((each) => each.input?.file === input?.file);
}

/** Of doubtful users, those in the string's own object are the likely ones. */
function likeliest(
  firmware: Firmware,
  { piece }: StringLiteral,
  users: readonly Piece[] = [],
): readonly Piece[] {
  const file = inputFileOf(firmware, piece);
  const near = users.filter((user) => inputFileOf(firmware, user) === file);
  return near.length > 0 ? near : users;
}

export const stringUsesOf: (firmware: Firmware) => StringUses = oncePer((firmware: Firmware) => {
  const search = new Search(firmware);
  for (const piece of stringLiteralsOf(firmware).length > 0 ? allPieces(firmware) : []) {
    if (piece.symbol === AVR_DATA_COPY) continue;
    // Code that is not decoded may still hold its addresses as words.
    if (
      piece.kind === "function"
        ? !search.inCode(piece)
        : piece.kind === "variable" || piece.kind === "unnamed"
    )
      search.inData(piece);
  }
  const usersOf = oncePer((literal: StringLiteral) => {
    const sure = [...ownerBySectionName(firmware, literal), ...(search.certain.get(literal) ?? [])];
    const doubtful =
      search.doubtfulInCode.get(literal) ?? (sure.length > 0 ? [] : search.doubtfulInData.get(literal));
    return unique([...sure, ...likeliest(firmware, literal, doubtful)]);
  });
  return { usersOf, calleesOf: (user: Piece) => search.callees.get(user) ?? [] };
});
