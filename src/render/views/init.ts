import type { Config } from "../../model/config.js";
import type { Firmware } from "../../model/firmware.js";
import type { Block } from "../document.js";
import { printable } from "../escape.js";
import { firstRows, noteBlocks, tableBlocks } from "./rows.js";

const WATCHES_SHOWN = 12;

function notesOn({ watch = [] }: Config, { elf }: Firmware["inputs"]): string[] {
  const notes = {
    "No variable has a flash section of its own, so none is watched.": watch.length === 0,
    "What follows the code has no address to pin; give its section one in the linker script.": watch.some(
      ({ address }) => address === undefined,
    ),
    "Without the ELF, reads and static variables are not known. Keep it beside the map.": elf === undefined,
  };
  return Object.entries(notes).flatMap(([note, applies]) => (applies ? [note] : []));
}

/** What a new config holds. */
export function initBlocks(path: string, config: Config, inputs: Firmware["inputs"]): Block[] {
  const { watch = [], budgets = [] } = config;
  return [
    ...tableBlocks(
      [
        { header: "Watched", kind: "name" },
        { header: "Must be", kind: "plain" },
        { header: "In", kind: "name" },
        { header: "At", kind: "plain" },
      ],
      firstRows(watch, WATCHES_SHOWN, ({ name, require = "", section = "", address = "-" }) => [
        name,
        require,
        section,
        String(address),
      ]),
    ),
    ...tableBlocks(
      [
        { header: "Region", kind: "name" },
        { header: "Budget", kind: "number" },
      ],
      budgets.map(({ region = "", limit }) => [region, String(limit)]),
    ),
    ...noteBlocks(notesOn(config, inputs)),
    { kind: "paragraph", text: `Wrote ${printable(path)}. Review it, then run \`fwlens check\`.` },
  ];
}
