// Pieces of the image go in. Out come the variables that they are, with their reads and their protection.
import type { Definition, VariableType } from "../../formats/debug/debug-info.js";
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece } from "../../model/firmware.js";
import { isLtoTemporary } from "../../model/input-files.js";
import { isNamed, pieceAt } from "../../model/lookup.js";
import { inputFileOf } from "../../model/origin.js";
import { ownDebug } from "../../model/places.js";
import { isForHardware } from "../../model/section-kinds.js";
import { withoutCloneSuffix } from "../../model/symbol-family.js";
import { rangeOf } from "../../model/usage.js";
import { unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Access, Reads } from "../code/reads/access.js";
import { findReads } from "../code/reads/find-reads.js";
import { misreadsOf } from "../runtime/misreads.js";
import { guaranteeFor } from "./guarantee/guarantee.js";
import { leakToOtherFiles } from "./guarantee/leaks.js";
import { placementOf } from "./placement.js";
import type { PresentVariable, Read, Use } from "./profile.js";
import { ignoredSectionOf, purposeOf } from "./purpose.js";
import { unloadedFields, useInSource } from "./source/source-uses.js";
import { isOnlyInDeadCode } from "./source/unused.js";
import { ltoUsersOf, useBy } from "./uses.js";
import type { Names } from "./watches.js";

export function sourceName(symbol: string): string {
  return demangle(withoutCloneSuffix(symbol));
}

/** Bytes without a symbol go by the name of their input section. */
export function namesOf(piece: Piece): Names & { section: string } {
  const { symbol, aliases, section, input } = piece;
  const name = isNamed(piece) ? sourceName(symbol) : (input?.name ?? section.name);
  const symbols = isNamed(piece)
    ? [symbol, ...aliases, ...aliases.map(demangle)].filter((each) => each !== name)
    : [];
  return { name, symbols: unique(symbols), section: section.name, inputSection: input?.name };
}

export function presentVariables(
  firmware: Firmware,
  pieces: readonly Piece[],
  mostSteps?: number,
): PresentVariable[] {
  const { elf } = firmware;
  const analysed = pieces.filter((piece) => whyNotAnalysed(firmware, piece) === undefined);
  const found = elf ? findReads(elf, analysed.map(rangeOf), mostSteps, firmware) : [];
  const reads = new Map(analysed.map((piece, index) => [piece, found[index]]));
  return pieces.flatMap((piece) => {
    const doubts = [whyNotAnalysed(firmware, piece) ?? ""];
    const own = reads.get(piece) ?? { accesses: [], doubts, idleHolders: [] };
    const twins = twinsOf(firmware, piece);
    const aliases = piece.aliases.filter((alias) => !twins.includes(alias));
    return twins.map((symbol) => ({
      ...describe(
        firmware,
        { ...piece, symbol, aliases: symbol === piece.symbol ? aliases : [] },
        own,
        twins.length > 1,
      ),
      twins: twins.filter((twin) => twin !== symbol).map(sourceName),
    }));
  });
}

const objectSymbols = oncePer(({ elf }: Firmware) => {
  const objects = elf?.symbols().filter(({ type, size }) => type === "object" && size > 0);
  return new Set(objects?.map(({ name }) => name));
});

/** The compiler stores equal constants once, so one piece may be several variables of the source. */
function twinsOf(firmware: Firmware, { symbol, aliases }: Piece): string[] {
  const others = aliases.filter(
    (alias) => objectSymbols(firmware).has(alias) && sourceName(alias) !== sourceName(symbol),
  );
  return [symbol, ...others];
}

function whyNotAnalysed({ elf }: Firmware, { kind, section }: Piece): string | undefined {
  const presenceOnly = 'watch it with "require": "present"';
  if (kind === "function") return `it is a function, not a variable; ${presenceOnly}`;
  if (!elf)
    return "a map does not show what the code reads; the ELF does: keep it beside the map, or pass --elf";
  if (section.memory === "eeprom" || section.memory === "other")
    return `loads do not reach ${section.name}; ${presenceOnly}`;
  if (section.memory === "ram" && !section.stored) return `it has no bytes in flash; ${presenceOnly}`;
  return undefined;
}

function describe(
  firmware: Firmware,
  piece: Piece,
  { accesses, doubts, idleHolders }: Reads,
  hasTwins: boolean,
): Omit<PresentVariable, "twins"> {
  const { section, address, size, symbol, input } = piece;
  const debug = ownDebug(firmware);
  const definition = debug?.definitionAt(address, symbol);
  const type = definition && debug?.typeOf(definition);
  const placement = placementOf(firmware, piece);
  const canRun = (access: Access): boolean =>
    access.isReachable || isKeptOnPurpose(firmware, access.reader.address);
  const idleReaders = unique(
    accesses.filter((access) => !canRun(access)).map(({ reader }) => sourceName(reader.name)),
  );
  const reads = accesses.filter(canRun).map((access) => readOf(access, type));
  const described = {
    firmware,
    piece,
    definition,
    type,
    compilation: definition && debug?.compilationOf(definition),
  };
  const { cannotFold = false, protection } =
    piece.kind === "function" ? {} : guaranteeFor(described, hasTwins);
  const uses = (): Use[] => {
    if (cannotFold) return [];
    if (reads.length > 0) return definition && type ? unloadedFields(firmware, definition, type, reads) : [];
    return [
      ...usesOf(firmware, piece, idleHolders, definition),
      ...(definition
        ? useInSource(firmware, definition, type, firmware.lto || leakToOtherFiles(described) !== undefined)
        : []),
    ];
  };
  const ignoredSection = placement === "progmem" ? ignoredSectionOf(described) : undefined;
  const missed = doubts.length > 0 ? [] : uses();
  const isMisread = (reads.length === 0 || missed.length > 0) && isReadFromWrongMemory(firmware, piece);
  const observed = {
    uses: isMisread ? [] : missed,
    reads: [...new Map(reads.map((read) => [JSON.stringify(read), read])).values()],
    doubts,
  };
  return {
    ...namesOf(piece),
    address,
    size,
    placement,
    location: definition?.location,
    isStatic: definition ? !definition.external : piece.elf?.binding === "local",
    cannotFold,
    protection,
    purpose: placement && purposeOf(described, observed, ignoredSection),
    ignoredSection,
    isMisread: isMisread || undefined,
    isForHardware: isForHardware(section.name, input?.name),
    ...observed,
    idleReferences: [
      ...idleReaders.map((reader) => `${reader} would read it, but nothing calls that function`),
      ...idleHolders.map(({ name }) => `${sourceName(name)} holds its address, but no code reads that`),
    ],
  };
}

function isReadFromWrongMemory(firmware: Firmware, { address, section }: Piece): boolean {
  return section.memory === "flash" && misreadsOf(firmware).some(({ piece }) => piece.address === address);
}

/** A file that only puts its address in a table does not read it; one that reads that table does. */
function usesOf(
  firmware: Firmware,
  piece: Piece,
  holders: Reads["idleHolders"],
  definition: Definition | undefined,
): Use[] {
  const tables = holders.flatMap(({ address }) => pieceAt(firmware, address) ?? []);
  const tableFiles = tables.map((table) => inputFileOf(firmware, table));
  const users = ltoUsersOf(firmware, piece.symbol).filter(
    (file) => !tableFiles.includes(file) && !(definition && isOnlyInDeadCode(firmware, definition, file)),
  );
  const tableUses = tables.flatMap(({ symbol }) =>
    ltoUsersOf(firmware, symbol).map((file) => useBy(file, `${sourceName(symbol)}, which points to it,`)),
  );
  return [...users.map((file) => useBy(file)), ...tableUses];
}

function readOf(access: Access, type: VariableType | undefined): Read {
  const { kind, offset, end, width, stride, isBounded, reader, through } = access;
  const field = type?.fieldAt(offset);
  return {
    kind,
    offset,
    end,
    width,
    stride,
    isBounded,
    reader: sourceName(reader.name),
    through: through === undefined ? undefined : sourceName(through),
    field: field && { path: field.path, offset: field.offset, size: field.size },
  };
}

/** Nothing calls the function, yet it got past LTO or `--gc-sections`: it is an entry for another image. */
function isKeptOnPurpose(firmware: Firmware, address: number): boolean {
  const piece = pieceAt(firmware, address);
  const input = piece?.input;
  if (!piece || !input) return true;
  if (isLtoTemporary(input.file) || !input.name.startsWith(".text")) return true;
  return input.name !== ".text" && input.size - piece.size < 4 && discardsCode(firmware);
}

const discardsCode = oncePer(
  ({ map }: Firmware) => map?.discarded.some(({ name }) => name.startsWith(".text")) ?? false,
);
