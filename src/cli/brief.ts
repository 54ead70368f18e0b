// `report --brief` and `--track`.
import { type Command, Option } from "commander";
import { createSummary } from "../analysis/sizes/sizes.js";
import type { Firmware } from "../model/firmware.js";
import type { CsvTable } from "../render/csv.js";
import type { Block } from "../render/document.js";
import { renderTerminal } from "../render/terminal.js";
import { briefRegions, changeBlock } from "../render/views/brief.js";
import { readTrack, writeTrack } from "../results/track/track-file.js";
import { changeSince, trackedSizes } from "../results/track/track.js";
import { commonRenderers, emit, type OutputFlags } from "./output.js";
import { printMessage } from "./streams.js";

export interface BriefFlags {
  brief?: boolean;
  track?: string;
}

export function addBriefOptions(command: Command): void {
  command
    .addOption(new Option("--brief", "print only the regions, in a few lines").conflicts(["by", "strings"]))
    .option("--track <file>", "show what changed since the last link; the sizes are kept in this file");
}

/** Prints the full report, or the brief one, with the change since the last link if that is tracked. */
export function emitReport(
  firmware: Firmware,
  flags: BriefFlags & OutputFlags,
  full: { json: () => object; blocks: () => Block[]; csv: () => CsvTable },
): void {
  const track = flags.track === undefined ? undefined : { path: flags.track, sizes: trackedSizes(firmware) };
  const last = track && readTrack(track.path, (message) => printMessage("warning", message));
  const change = last && changeSince(last, track.sizes);
  const blocks = (): Block[] => [
    ...(flags.brief ? [briefRegions(createSummary(firmware))] : full.blocks()),
    ...(track ? [changeBlock(change)] : []),
  ];
  const renderers = commonRenderers({ json: () => ({ ...full.json(), change }), blocks, csv: full.csv });
  // Without empty lines between the blocks.
  if (flags.brief)
    renderers.table = (terminal) =>
      blocks()
        .map((block) => renderTerminal([block], terminal))
        .join("");
  emit(flags, renderers);
  if (track) writeTrack(track.path, track.sizes);
}
