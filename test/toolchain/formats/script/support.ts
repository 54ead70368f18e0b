import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../../../support/files.js";
import { tool } from "../../../support/toolchain.js";

export const TARGETS = ["arm-none-eabi", "avr"];

/** Links scripts with the real ld and an empty object. */
export function linkerFor(target) {
  const folder = folderWith({ "empty.s": "" });
  const run = (name, args) => tool(`${target}-${name}`, args, { cwd: folder });
  const mapPath = join(folder, "app.map");
  run("as", ["empty.s", "-o", "empty.o"]);

  function link(text, inputs = ["empty.o"]) {
    writeFileSync(join(folder, "link.ld"), text);
    rmSync(mapPath, { force: true });
    const args = [...inputs, "-T", "link.ld", "-Map=app.map", "--noinhibit-exec", "-o", "app.elf"];
    const { stderr } = spawnSync(`${target}-ld`, args, { cwd: folder, encoding: "utf8" });
    return { log: stderr, map: existsSync(mapPath) ? readFileSync(mapPath, "utf8") : "" };
  }
  return { folder, run, link };
}

export function regionsIn({ map, log }) {
  const table = /Attributes\n([^]*?)^\*default\*/m.exec(map);
  if (!table) throw new Error(`ld wrote no map:\n${log}`);
  return [...table[1].matchAll(/^(\S+) +(\w+) +(\w+) *(.*)$/gm)].map(
    ([, name, origin, length, attributes]) => ({
      name,
      origin: Number(origin),
      length: Number(length),
      // Some versions of ld leave out the space.
      attributes: attributes.replace(/(\w)!/, "$1 !"),
    }),
  );
}
