// The copy of the project that each variant is built in. Its objects look out of date, so the build makes them again.
import {
  chmodSync,
  constants,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  type Stats,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { setImmediate } from "node:timers/promises";
import { causeOf, InputError } from "../../util/errors.js";
import { ASSEMBLY, SOURCE } from "./compiler-line.js";
import { listingOf } from "./listing.js";
import { isWithin, realPathOf } from "./paths.js";
import type { Project } from "./places.js";
import { relocator } from "./relocate.js";

/** They are made old and not left out, since a vendor's library has no source to be built from. */
const PRODUCT = /\.(?:o|obj|a|lib|gch|elf|axf|out)$/;
const LONG_AGO = new Date("1970-01-02");
const HEADER = /\.(?:h|hh|hpp|hxx|inc)$/;
/** Binary records of what is up to date. */
const BUILD_DATABASE = /^(?:\.ninja_deps|\.sconsign.*\.dblite)$/;
const IN_GIT = /\/\.git(?:\/|$)/;
const LARGEST_REWRITTEN = 64 * 1024 * 1024;
const FILES_BETWEEN_PAUSES = 200;
const WRITABLE = 0o200;

function isSame(before: Stats, now: Stats | undefined): boolean {
  if (before.isDirectory()) return now?.isDirectory() ?? false;
  return before.size === now?.size && before.mtimeMs === now.mtimeMs && before.ino === now.ino;
}

export class ProjectCopy {
  /** What the copy held before the first build. */
  private readonly written = new Map<string, Stats>();
  private readonly relocate: (text: string) => string;
  private readonly startTime = new Date();

  /** @param mirror the copy of `/x` is `${mirror}/x` */
  constructor(
    readonly project: Project,
    readonly mirror: string,
  ) {
    this.relocate = relocator(project, mirror, "latin1");
  }

  /** Makes the copy, or undoes what the last build did to it. */
  async reset(signal: AbortSignal): Promise<void> {
    const { places, aliases, entries } = this.project;
    const present = listingOf([this.mirror]);
    for (const [path, stats] of present) {
      const before = this.written.get(path);
      if (before && isSame(before, stats)) continue;
      if (stats.isDirectory() && places.some((place) => isWithin(dirname(this.mirror + place), path)))
        continue;
      rmSync(path, { recursive: true, force: true });
      present.delete(path);
    }
    for (const place of places) mkdirSync(dirname(this.mirror + place), { recursive: true });
    let count = 0;
    for (const [path, stats] of entries) {
      if (!present.has(this.mirror + path)) this.copy(path, stats);
      if (++count % FILES_BETWEEN_PAUSES === 0) await setImmediate(undefined, { signal });
    }
    for (const [alias, path] of aliases) {
      if (existsSync(this.mirror + alias) || places.some((place) => isWithin(alias, place))) continue;
      mkdirSync(dirname(this.mirror + alias), { recursive: true });
      symlinkSync(this.mirror + path, this.mirror + alias);
    }
  }

  /** For where the large folders cannot be mounted. A link would let the build write to the user's files. */
  async addBulk(signal: AbortSignal): Promise<void> {
    const { entries, bulk } = this.project;
    if (bulk.size === 0) return;
    for (const [path, stats] of listingOf([...bulk])) entries.set(path, stats);
    bulk.clear();
    await this.reset(signal);
  }

  /** The user's own files that have changed since they were listed. */
  changedOriginals(): string[] {
    const { places, entries, bulk } = this.project;
    const now = listingOf(places, bulk);
    const changed = [...entries].filter(([path, stats]) => !isSame(stats, now.get(path)));
    return [...changed.map(([path]) => path), ...[...now.keys()].filter((path) => !entries.has(path))].filter(
      (path) => !IN_GIT.test(path) && !isWithin(path, dirname(this.mirror)),
    );
  }

  private copy(path: string, stats: Stats): void {
    const target = this.mirror + path;
    try {
      if (stats.isDirectory()) mkdirSync(target, { recursive: true });
      else if (stats.isSymbolicLink()) symlinkSync(this.linkTarget(path), target);
      else if (stats.isFile() && !BUILD_DATABASE.test(basename(path))) this.copyFile(path, stats, target);
      else return;
    } catch (error) {
      // The build cannot read such a file either.
      if (["EACCES", "ENOENT"].includes((error as NodeJS.ErrnoException).code ?? "")) return;
      throw new InputError(
        `cannot copy ${path} to ${dirname(this.mirror)}: ${causeOf(error)}`,
        "set TMPDIR to a folder with room for a copy of the project",
      );
    }
    this.written.set(target, lstatSync(target));
  }

  /** No link may lead back to the user's files. */
  private linkTarget(link: string): string {
    const target = realPathOf(resolve(dirname(link), readlinkSync(link)));
    const isCopied = this.project.places.some((place) => isWithin(target, place));
    return isCopied || !existsSync(target) ? this.mirror + target : target;
  }

  private copyFile(path: string, { size, mode, mtime }: Stats, target: string): void {
    copyFileSync(path, target, constants.COPYFILE_FICLONE);
    const isSource = SOURCE.test(path) || ASSEMBLY.test(path) || path.endsWith(".ino");
    // A path in a source file may end up in the image, and must keep its length.
    const isLeftAlone = isSource || [PRODUCT, HEADER, IN_GIT].some((kind) => kind.test(path));
    const text = isLeftAlone || size > LARGEST_REWRITTEN ? "" : readFileSync(path, "latin1");
    const relocated = text.includes("\0") ? text : this.relocate(text);
    if (relocated !== text) {
      chmodSync(target, mode | WRITABLE);
      writeFileSync(target, relocated, "latin1");
    }
    const time = isSource ? this.startTime : PRODUCT.test(path) ? LONG_AGO : mtime;
    utimesSync(target, time, time);
  }
}
