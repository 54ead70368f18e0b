// What the relocations that `--emit-relocs` kept tell of addresses and reads.
import { hasFlag, SectionFlag, SectionType } from "../../../formats/elf/records.js";
import type { Range } from "../../../model/claims.js";
import { groupBy } from "../../../util/collections.js";
import { contains, type Image, rangeAt } from "../image.js";
import type { Reads } from "./access.js";

/** Those of debug sections are no reads, and a dynamic table is not the linker's own record. */
function keepsRelocations({ elf }: Image): boolean {
  return elf.sections.some((table) => {
    const target = elf.sections[table.info];
    const isTable =
      (table.type === SectionType.rel || table.type === SectionType.rela) &&
      !hasFlag(table, SectionFlag.alloc);
    return isTable && target !== undefined && hasFlag(target, SectionFlag.execute);
  });
}

/** The addresses that the linker patched; undefined unless `--emit-relocs` kept its relocations. */
export function relocatedPlaces(image: Image): Set<number> | undefined {
  if (!keepsRelocations(image)) return undefined;
  return new Set(
    image.sections.flatMap((section) => image.elf.relocations(section).map(({ offset }) => offset)),
  );
}

/**
 * What relocations alone tell of the code in `ranges`, or of the whole image. One that names a variable is a possible
 * read. One that names its section or a label may be an anchor for it, and decides nothing.
 */
export function readsByRelocation(
  image: Image,
  variables: readonly Range[],
  ranges?: readonly Range[],
): Reads[] | undefined {
  if (!keepsRelocations(image)) return undefined;
  const relocations = image.sections
    .flatMap((section) => image.elf.relocations(section))
    .filter(({ offset }) => ranges?.some((range) => contains(range, offset)) ?? true);
  const bySection = groupBy(relocations, ({ symbol }) => symbol?.section);
  const owners = image.elf
    .symbols()
    .filter(({ type, size }) => size > 0 && (type === "function" || type === "object"))
    .map(({ name, type, address, size }) => ({ name, type, start: address, end: address + size }))
    .sort((a, b) => a.start - b.start);

  return variables.map((variable) => {
    const reads: Reads = { accesses: [], doubts: [], idleHolders: [] };
    const size = variable.end - variable.start;
    for (const { symbol, offset: address } of bySection.get(image.sectionAt(variable.start)) ?? []) {
      const owner = rangeAt(owners, address);
      if (symbol?.type === "function" || (symbol?.type === "object" && symbol.address !== variable.start))
        continue;
      if (symbol?.type !== "object" || owner?.type !== "function") {
        reads.doubts = [
          "relocations name only its section or put its address in data, and the code is not decoded",
        ];
        continue;
      }
      const reader = { name: owner.name, address: owner.start };
      reads.accesses.push({
        kind: "relocation",
        offset: 0,
        end: size,
        width: size,
        stride: size,
        isBounded: false,
        reader,
        address,
        isReachable: true,
      });
    }
    return reads;
  });
}
