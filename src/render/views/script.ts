import type { LinkerScript, ScriptSection } from "../../formats/script/linker-script.js";
import { grouped, hex } from "../../util/numbers.js";
import type { CsvTable } from "../csv.js";
import type { Block, Table } from "../document.js";

function placeOf(region: string | undefined, address: number | undefined): string {
  return [region, address === undefined ? undefined : hex(address)].filter(Boolean).join(" at ");
}

function loadPlaceOf({ loadRegion, loadAddress, hasLoadExpression }: ScriptSection): string {
  return placeOf(loadRegion, loadAddress) || (hasLoadExpression ? "AT(…)" : "");
}

function inputsOf({ inputs }: ScriptSection): string {
  return inputs
    .map(({ text, keep }) => (keep && !text.startsWith("KEEP") ? `KEEP(${text})` : text))
    .join(" ");
}

export function scriptBlocks({ path, entry, regions, sections }: LinkerScript): Block[] {
  const regionTable: Table = {
    kind: "table",
    columns: [
      { header: "Region", kind: "name" },
      ...["Origin", "Last byte", "Length"].map((header) => ({ header, kind: "number" as const })),
      { header: "Attributes", kind: "plain", optional: true },
    ],
    rows: regions.map(({ name, origin, length, attributes }) => [
      name,
      hex(origin),
      length > 0 ? hex(origin + length - 1) : "-",
      grouped(length),
      attributes,
    ]),
  };
  const sectionTable: Table = {
    kind: "table",
    columns: [
      { header: "Section", kind: "name" },
      { header: "Runs in", kind: "name" },
      { header: "Stored in", kind: "name" },
      { header: "Type", kind: "plain" },
      { header: "Takes", kind: "prose", optional: true },
    ],
    rows: sections.map((section) => [
      section.name,
      placeOf(section.region, section.address),
      loadPlaceOf(section),
      section.type ?? (section.overlay === undefined ? "" : `overlay ${section.overlay}`),
      inputsOf(section),
    ]),
  };
  return [
    { kind: "heading", text: entry === undefined ? path : `${path} (entry ${entry})` },
    regions.length > 0 ? regionTable : { kind: "paragraph", text: "It declares no memory regions." },
    ...(sections.length > 0 ? [sectionTable] : []),
  ];
}

export function scriptCsv({ regions, sections }: LinkerScript): CsvTable {
  return {
    header: ["kind", "name", "address", "length", "region", "loadRegion", "type"],
    rows: [
      ...regions.map(({ name, origin, length, attributes }) => [
        "region",
        name,
        origin,
        length,
        "",
        "",
        attributes,
      ]),
      ...sections.map(({ name, address, region, loadRegion, type }) => [
        "section",
        name,
        address,
        "",
        region,
        loadRegion,
        type,
      ]),
    ],
  };
}
