// A Firmware goes in, and its sizes come out as plain data.
import { demangle } from "../../formats/demangle/demangle.js";
import type { Firmware, Piece, Section } from "../../model/firmware.js";
import { allPieces, nameOf } from "../../model/lookup.js";
import { originOf } from "../../model/origin.js";
import { reservedBytes, spareBytes } from "../../model/usage.js";
import { unique } from "../../util/collections.js";
import { baseName } from "../../util/paths.js";
import type { ReportSection, ReportSymbol, Sizes, Summary } from "./types.js";

function describeSection(section: Section): ReportSection {
  const { name, address, loadAddress, size, stored, assumed, memory, loadMemory, region, loadRegion } =
    section;
  return {
    name,
    address,
    loadAddress,
    size,
    stored,
    assumed,
    memory,
    loadMemory,
    region: region?.name,
    loadRegion: loadRegion?.name,
    spare: spareBytes(section) || undefined,
  };
}

export function describePiece(firmware: Firmware, piece: Piece): ReportSymbol {
  const { symbol, aliases, kind, address, size } = piece;
  const name = nameOf(piece);
  const { object, archive, source } = originOf(firmware, piece);
  return {
    name,
    mangled: name === symbol ? undefined : symbol,
    aliases: aliases.length === 0 ? [] : unique(aliases.map(demangle)).filter((alias) => alias !== name),
    kind,
    section: piece.section.name,
    address,
    size,
    estimated: piece.estimated ? true : undefined,
    object,
    archive,
    source,
  };
}

export function createSummary(firmware: Firmware): Summary {
  const { inputs, target, totals, regions, sections, warnings, assumptions } = firmware;
  return {
    schemaVersion: 1,
    name: baseName(inputs.map ?? inputs.elf ?? "").replace(/(?:\.(?:map|elf|axf|out))+$/i, ""),
    inputs: { ...inputs },
    target: { ...target },
    totals: { ...totals },
    reserved: reservedBytes(sections),
    regions: regions.map((region) => ({ ...region })),
    sections: sections.map(describeSection),
    warnings: [...warnings],
    assumptions: [...assumptions],
  };
}

/** @param pieces those to list; by default, all */
export function listSizes(firmware: Firmware, pieces: readonly Piece[] = allPieces(firmware)): Sizes {
  const symbols = pieces.map((piece) => describePiece(firmware, piece));
  // Last, since reading debug data may add warnings.
  return { ...createSummary(firmware), symbols };
}
