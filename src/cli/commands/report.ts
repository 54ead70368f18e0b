import { type Command, InvalidArgumentError } from "commander";
import { createSummary } from "../../analysis/sizes/sizes.js";
import { loadFirmware } from "../../load/load-firmware.js";
import type { Firmware } from "../../model/firmware.js";
import { REPORT_CHARTS } from "../../render/charts/charts.js";
import type { CsvTable } from "../../render/csv.js";
import type { Block } from "../../render/document.js";
import {
  breakdownCsv,
  breakdownTable,
  chosenBlocks,
  overviewBlocks,
  symbolsCsv,
} from "../../render/views/report.js";
import { stringBlocks, stringsCsv } from "../../render/views/strings.js";
import { createBreakdown } from "../../results/report/breakdown.js";
import { hintsFor } from "../../results/report/hints.js";
import { createOverview, createReport } from "../../results/report/report.js";
import { stringsMatching } from "../../results/report/strings.js";
import { type ReportOptions, type View, VIEWS } from "../../results/report/types.js";
import { unique } from "../../util/collections.js";
import { InputError } from "../../util/errors.js";
import { addBriefOptions, type BriefFlags, emitReport } from "../brief.js";
import {
  addBuildOptions,
  addConfigOptions,
  addExamples,
  BUILD_ARGUMENT,
  type BuildFlags,
  configFor,
  loadOptionsOf,
  positiveInteger,
  refuseToOverwrite,
} from "../options.js";
import { addOutputOptions, type OutputFlags, printWarnings } from "../output.js";
import type { ReportFileFlags } from "../report-files.js";
import { showProgress } from "../streams.js";
import { addVisualOptions } from "../visuals.js";

type ReportFlags = BuildFlags & OutputFlags & ReportOptions & ReportFileFlags & BriefFlags;
type WriteFiles = (firmware: Firmware, flags: ReportFileFlags) => Promise<void>;

function viewList(text: string, earlier: View[] = []): View[] {
  const views = text.split(",").map((name) => {
    const view = VIEWS.find((known) => known === name.trim());
    if (!view) throw new InvalidArgumentError(`"${name}" is not one of ${VIEWS.join(", ")}.`);
    return view;
  });
  return unique([...earlier, ...views]);
}

function blocksOf(firmware: Firmware, options: ReportOptions): Block[] {
  if (!options.by && !options.strings) {
    const overview = createOverview(firmware, options);
    return overviewBlocks(overview, hintsFor(firmware, overview.objects));
  }
  const breakdown = options.by && createBreakdown(firmware, options);
  const strings = options.strings && stringsMatching(firmware, options.filter);
  const tables = [
    ...(breakdown ? [breakdownTable(breakdown)] : []),
    ...(strings && firmware.elf ? stringBlocks(strings, options.top) : []),
  ];
  return chosenBlocks(createSummary(firmware), tables, hintsFor(firmware, breakdown));
}

/** A CSV file holds one table. */
function csvOf(firmware: Firmware, options: ReportOptions): CsvTable {
  if (options.by && options.strings)
    throw new InputError("CSV cannot hold both --by and --strings", "run the command once for each");
  if (options.strings) return stringsCsv(stringsMatching(firmware, options.filter).slice(0, options.top));
  return options.by
    ? breakdownCsv(createBreakdown(firmware, options))
    : symbolsCsv(createReport(firmware, options));
}

function withGroups(firmware: Firmware, flags: ReportFlags): ReportOptions {
  if (!flags.by?.includes("group")) return flags;
  const groups = configFor(flags, firmware.inputs.map ?? firmware.inputs.elf)?.groups;
  if (groups) return { ...flags, groups };
  throw new InputError(
    "--by group needs groups in the config",
    'add them to fwlens.config.json: { "groups": { "application": ["src/*"], "SDK": ["Drivers/*"] } }',
  );
}

async function run(build: string, flags: ReportFlags, writeFiles: WriteFiles | undefined): Promise<void> {
  const firmware = loadFirmware(build, loadOptionsOf(flags));
  refuseToOverwrite(Object.values(firmware.inputs), [flags.output, flags.save, flags.chart, flags.html]);
  const options = withGroups(firmware, flags);
  showProgress("Counting bytes");
  emitReport(firmware, flags, {
    json: () => createReport(firmware, options),
    blocks: () => blocksOf(firmware, options),
    csv: () => csvOf(firmware, options),
  });
  await writeFiles?.(firmware, flags);
  printWarnings(firmware.warnings);
}

export function addReportCommand(program: Command, writeFiles?: WriteFiles): void {
  const command = program
    .command("report", { isDefault: true })
    .description("how full each memory is, and what fills it (the default command)")
    .argument("<build>", BUILD_ARGUMENT)
    .option("--by <views>", `a tree of the bytes, by any of ${VIEWS.join(", ")}`, viewList)
    .option("--strings", "list the string literals by size, with their text and their users")
    .option("--top <n>", "show the n largest rows of each level", positiveInteger)
    .option("--filter <glob>", "show only the symbols, sections, objects, archives or sources that match")
    .option("--save <file>", "also write a snapshot, for diff, compare and check --baseline")
    .action((build: string, flags: ReportFlags) => run(build, flags, writeFiles));
  addBriefOptions(command);
  addOutputOptions(command);
  addVisualOptions(command, REPORT_CHARTS);
  addBuildOptions(command);
  addConfigOptions(command.optionsGroup("For --by group, and for the findings in the page:"));
  addExamples(
    command,
    "fwlens build/firmware.map",
    "fwlens report build/ --by archive,object --top 10",
    "fwlens build/ --strings --top 20",
    "fwlens build/ --html report.html --chart report.png",
  );
}
