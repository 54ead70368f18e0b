// Builds ARM firmware with clang, in the manner of `buildFirmware`. GNU ld links it; with LTO, lld does, without a map.
import { dirname, join } from "node:path";
import { folderWith } from "../../../support/files.js";
import { ARM_SCRIPT, ARM_STARTUP, tool } from "../../../support/toolchain.js";

export function buildWithClang(files, { cpu, flags, fileFlags = {} }) {
  const all = { "startup.c": ARM_STARTUP, "link.ld": ARM_SCRIPT, ...files };
  const given = Object.entries(all).filter(([, text]) => text !== undefined);
  const folder = folderWith(Object.fromEntries(given));
  const run = (name, args) => tool(`arm-none-eabi-${name}`, args, { cwd: folder });
  const pathOf = (library) => run("gcc", [...cpu, `-print-file-name=${library}`]).trim();
  const headers = join(dirname(run("gcc", ["-print-file-name=libc.a"])), "../include");
  const common = ["--target=arm-none-eabi", "-fshort-enums", "-isystem", headers, ...cpu, ...flags];
  const sources = given.map(([name]) => name).filter((name) => /\.(c|cpp|S)$/.test(name));
  const objects = sources.map((source) => source.replace(/\.\w+$/, ".o"));
  for (const [index, source] of sources.entries()) {
    const args = [...common, ...(fileFlags[source] ?? []), "-c", source, "-o", objects[index]];
    tool("clang-19", args, { cwd: folder });
  }
  const args = ["-T", "link.ld", ...objects, pathOf("libc_nano.a"), pathOf("libgcc.a"), "--gc-sections"];
  const isLto = flags.some((flag) => flag.startsWith("-flto"));
  if (isLto) tool("ld.lld-19", [...args, "-o", "app.elf"], { cwd: folder });
  else run("ld", [...args, "--cref", "-Map=app.map", "-o", "app.elf"]);
  return { folder, map: isLto ? undefined : join(folder, "app.map"), elf: join(folder, "app.elf"), run };
}
