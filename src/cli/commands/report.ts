import { type Command, InvalidArgumentError } from "commander";
import { createSummary } from "../../analysis/sizes/sizes.js";
import { loadFirmware } from "../../load/load-firmware.js";
import type { Firmware } from "../../model/firmware.js";
import { REPORT_CHARTS } from "../../render/charts/charts.js";
import type { Block } from "../../render/document.js";
import { breakdownBlocks, breakdownCsv, overviewBlocks, symbolsCsv } from "../../render/views/report.js";
import { createBreakdown } from "../../results/report/breakdown.js";
import { hintsFor } from "../../results/report/hints.js";
import { createOverview, createReport } from "../../results/report/report.js";
import { type ReportOptions, type View, VIEWS } from "../../results/report/types.js";
import { unique } from "../../util/collections.js";
import {
  addBuildOptions,
  addConfigOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  loadOptionsOf,
  positiveInteger,
  refuseToOverwrite,
} from "../options.js";
import { addOutputOptions, commonRenderers, emit, type OutputFlags, printWarnings } from "../output.js";
import type { ReportFileFlags } from "../report-files.js";
import { showProgress } from "../streams.js";
import { addVisualOptions } from "../visuals.js";

type ReportFlags = BuildFlags & OutputFlags & ReportOptions & ReportFileFlags;
type WriteFiles = (firmware: Firmware, flags: ReportFileFlags) => void;

function viewList(text: string, earlier: View[] = []): View[] {
  const views = text.split(",").map((name) => {
    const view = VIEWS.find((known) => known === name.trim());
    if (!view) throw new InvalidArgumentError(`"${name}" is not one of ${VIEWS.join(", ")}.`);
    return view;
  });
  return unique([...earlier, ...views]);
}

function blocksOf(firmware: Firmware, options: ReportOptions): Block[] {
  if (!options.by) {
    const overview = createOverview(firmware, options);
    return overviewBlocks(overview, hintsFor(firmware, overview.objects));
  }
  const breakdown = createBreakdown(firmware, options);
  return breakdownBlocks(createSummary(firmware), breakdown, hintsFor(firmware, breakdown));
}

function run(build: string, flags: ReportFlags, writeFiles: WriteFiles | undefined): void {
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  refuseToOverwrite(Object.values(firmware.inputs), [flags.output, flags.save, flags.chart, flags.html]);
  showProgress("Counting bytes");
  emit(
    flags,
    commonRenderers({
      json: () => createReport(firmware, flags),
      blocks: () => blocksOf(firmware, flags),
      csv: () =>
        flags.by ? breakdownCsv(createBreakdown(firmware, flags)) : symbolsCsv(createReport(firmware, flags)),
    }),
  );
  writeFiles?.(firmware, flags);
  printWarnings(firmware.warnings);
}

export function addReportCommand(program: Command, writeFiles?: WriteFiles): void {
  const command = program
    .command("report", { isDefault: true })
    .description("how full each memory is, and what fills it (the default command)")
    .argument("<build>", BUILD_ARGUMENT)
    .option("--by <views>", `nest the bytes by any of ${VIEWS.join(",")}`, viewList)
    .option("--top <n>", "show the n largest rows of each level", positiveInteger)
    .option("--filter <glob>", "only the bytes whose symbol, section, object, archive or source matches")
    .option("--save <file>", "also write a snapshot, for diff, compare and check --baseline")
    .action((build: string, flags: ReportFlags) => run(build, flags, writeFiles));
  addOutputOptions(command);
  addVisualOptions(command, REPORT_CHARTS);
  addBuildOptions(command);
  addConfigOptions(command.optionsGroup("For the findings in the page:"));
  addExamples(
    command,
    "fwlens build/firmware.map",
    "fwlens report build/ --by archive,object --top 10",
    "fwlens build/ --html report.html --chart report.png",
  );
}
