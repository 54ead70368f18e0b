// The files that went into a link, and the archive members that stayed out.
import type { CrossReference, MapSyntax } from "../../../grammars/map/syntax.js";
import { demangle } from "../../formats/demangle/demangle.js";
import { groupBy, unique } from "../../util/collections.js";
import { oncePer } from "../../util/lazy.js";
import type { Firmware } from "../firmware.js";
import { isLtoTemporary, LINKER_STUBS, splitArchiveMember } from "../input-files.js";
import { crossReferencesOf } from "../map-queries.js";
import type { ObjectFile } from "../object-files.js";
import { isLibraryFile } from "../ownership.js";

function isArchive(file: string): boolean {
  return /\.(?:a|lib|rlib)$/.test(file);
}

/** Objects and extracted members, without what the linker and LTO made. */
export const linkedFiles: (firmware: Firmware) => ReadonlySet<string> = oncePer(({ map }: Firmware) => {
  const files = [...(map?.loads ?? []), ...(map?.archiveMembers.map(({ file }) => file) ?? [])];
  return new Set(files.filter((file) => !isArchive(file) && !isLtoTemporary(file) && file !== LINKER_STUBS));
});

/** The position of each linked file. */
export const linkOrder: (firmware: Firmware) => ReadonlyMap<string, number> = oncePer(
  (firmware: Firmware) => new Map([...linkedFiles(firmware)].map((file, index) => [file, index])),
);

/** The user's linked objects that are at hand. */
export const ownObjects: (firmware: Firmware) => readonly ObjectFile[] = oncePer((firmware: Firmware) =>
  [...linkedFiles(firmware)].flatMap((file) =>
    isLibraryFile(firmware, file) ? [] : (firmware.objects.get(file) ?? []),
  ),
);

export function ownArchives(firmware: Firmware): string[] {
  return unique(firmware.map?.loads ?? []).filter(
    (file) => isArchive(file) && !isLibraryFile(firmware, file),
  );
}

export const unextractedMembers: (firmware: Firmware) => readonly ObjectFile[] = oncePer(
  (firmware: Firmware) =>
    ownArchives(firmware)
      .flatMap((archive) => firmware.objects.members(archive))
      .filter((member) => !isLinked(firmware, member)),
);

/** A thin archive's members are listed by their own paths. */
export function isLinked(firmware: Firmware, { name }: ObjectFile): boolean {
  const files = linkedFiles(firmware);
  return files.has(name) || files.has(splitArchiveMember(name).object);
}

export function suppliesNothing(firmware: Firmware, archive: string): boolean {
  return ![...linkedFiles(firmware)].some((file) => file.startsWith(`${archive}(`));
}

const membersByName = oncePer((map: MapSyntax) =>
  groupBy(map.archiveMembers, ({ file }) => splitArchiveMember(file).object),
);

/** Where ld speaks for the LTO plugin, it names an archive's member without the archive. */
export function withArchive(firmware: Firmware, file: string): string {
  if (!firmware.map || linkedFiles(firmware).has(file)) return file;
  return membersByName(firmware.map).get(file)?.[0]?.file ?? file;
}

/** The `--cref` entry of a symbol, whether or not ld demangled the table. */
export function crossReferenceOf({ map }: Firmware, symbol: string): CrossReference | undefined {
  const table = map && crossReferencesOf(map);
  return table?.size ? (table.get(symbol) ?? table.get(demangle(symbol))) : undefined;
}
