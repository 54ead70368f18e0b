// What the benchmark times. A case has the arguments of fwlens, and the ELF files that the native tool reads instead.
import { tmpdir } from "node:os";
import { join } from "node:path";
import { benchmarkInputs } from "./inputs.js";

export const BIG_MAP = "report --no-elf, big";
export const TENFOLD_MAP = "report --no-elf, tenfold";

/** The subcommand and its options are the title. */
function on(builds, command, ...options) {
  return {
    title: `${[command, ...options.filter((option) => !option.includes("/"))].join(" ")}, ${builds[0].name}`,
    args: [command, ...builds.map(({ map }) => map), ...options],
    elves: builds.map(({ elf }) => elf),
  };
}

export function standardCases() {
  const { typical, avr, atZero, big, bigO2, tenfold, script } = benchmarkInputs();
  const scratch = (name) => join(tmpdir(), `fwlens-benchmark-${name}`);
  return [
    on([typical], "report"),
    on([typical], "report", "--brief", "--track", scratch("sizes.track")),
    on([typical], "check"),
    on([avr], "check"),
    on([avr], "stack"),
    on([avr, avr], "diff"),
    on([atZero], "check"),
    on([atZero], "stack"),
    on([big], "report", "--no-elf"),
    on([big], "report", "--by", "source"),
    on([big], "report", "--html", scratch("page.html")),
    on([big], "report", "--save", scratch("snapshot.json")),
    on([big], "check"),
    on([big], "stack"),
    on([big, bigO2], "diff"),
    { ...on([tenfold], "report", "--no-elf"), elves: [] },
    { title: "script, 100 patterns", args: ["script", script], elves: [] },
  ];
}

/** @param builds paths of maps or ELF files */
export function checkCases(builds) {
  return builds.map((build) => ({ title: `check, ${build}`, args: ["check", build], elves: [] }));
}
