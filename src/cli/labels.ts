// `[LABEL=]BUILD` arguments, and labels for the builds that have none.
import { resolve } from "node:path";
import { displayPath, STANDARD_INPUT, statOf } from "../load/read-file.js";
import { tidyPath } from "../util/paths.js";

export interface LabelledBuild {
  label: string;
  build: string;
}

const EXTENSIONS = /(?<=.)(?:\.(?:map|elf|axf|out|json|snap|snapshot|fwlens))+$/i;

/** A path may hold `=` too, so the files decide where the label ends. */
function split(argument: string): { label?: string; build: string } {
  const exists = (path: string): boolean => path === STANDARD_INPUT || statOf(path) !== undefined;
  if (exists(argument)) return { build: argument };
  const cuts = [...argument.matchAll(/=/g)].map(({ index }) => index);
  const cut =
    cuts.find((index) => exists(argument.slice(index + 1))) ??
    cuts.find((index) => !/[\\/]/.test(argument.slice(0, index)));
  return cut === undefined
    ? { build: argument }
    : { label: argument.slice(0, cut) || undefined, build: argument.slice(cut + 1) };
}

function stepsOf(build: string): string[] {
  return build === STANDARD_INPUT
    ? [displayPath(build)]
    : tidyPath(resolve(build)).replace(EXTENSIONS, "").split("/");
}

/** The fewest steps that tell the paths apart, after the end that they share: `O2` for `build/O2/app.map`. */
function distinctSteps(paths: readonly string[][]): string[] {
  const distinct = new Set(paths.map((steps) => steps.join("/"))).size;
  const endsAlike = (back: number): boolean =>
    paths.every((steps) => steps.length > back && steps.at(-back) === paths[0]?.at(-back));
  let shared = 0;
  while (distinct > 1 && endsAlike(shared + 1)) shared++;
  for (let count = 1; ; count++) {
    const labels = paths.map((steps) =>
      steps
        .slice(0, steps.length - shared)
        .slice(-count)
        .join("/"),
    );
    if (new Set(labels).size === distinct) return labels;
  }
}

export function labelledBuilds(args: readonly string[]): LabelledBuild[] {
  const builds = args.map(split);
  const unlabelled = builds.filter(({ label }) => label === undefined);
  const defaults = distinctSteps(unlabelled.map(({ build }) => stepsOf(build)));
  const taken = new Set(builds.map(({ label }) => label));
  return builds.map((each) => {
    if (each.label !== undefined) return { label: each.label, build: each.build };
    const name = defaults[unlabelled.indexOf(each)] ?? "";
    let label = name;
    for (let number = 2; taken.has(label); number++) label = `${name} (${number})`;
    taken.add(label);
    return { label, build: each.build };
  });
}

/** A label such as `v1.10.0-rc1`. A hash or `O2` is none: the numbers of a series follow the same start. */
const NUMBERED = /^(\D*)(\d+(?:[._-]\d+)*)(-(?:alpha|beta|pre|rc)[.-]?\d*)?$/i;

/** A shell expands `v*.json` in text order, with v1.10 before v1.9. Any other order is the user's own, and stays. */
export function inVersionOrder<T extends LabelledBuild>(builds: readonly T[]): readonly T[] {
  const versions = builds.flatMap((each) => {
    const [, start, numbers, preview] = NUMBERED.exec(each.label) ?? [];
    return numbers === undefined ? [] : [{ each, start, numbers, preview }];
  });
  const paths = builds.map(({ build }) => build);
  // In many locales the shell's order ignores punctuation.
  const isInTextOrder = [paths, paths.map((path) => path.replace(/[\W_]/g, ""))].some((texts) =>
    texts.every((text, index) => (texts[index - 1] ?? "") <= text),
  );
  const isSeries =
    versions.length === builds.length && versions.every(({ start }) => start === versions[0]?.start);
  if (!isSeries || !isInTextOrder) return builds;
  const byNumbers = new Intl.Collator("en", { numeric: true }).compare;
  return versions
    .sort((a, b) => byNumbers(a.numbers, b.numbers) || byNumbers(a.preview ?? "z", b.preview ?? "z"))
    .map(({ each }) => each);
}
