import { dirname, resolve } from "node:path";
import { Archive, isArchive, type Member } from "../../formats/archive.js";
import { ElfFile } from "../../formats/elf/elf-file.js";
import { isElf } from "../../formats/elf/headers.js";
import { ElfType } from "../../formats/elf/records.js";
import { readLtoObject } from "../../formats/lto/lto-object.js";
import type { Tolerate } from "../../formats/tolerate.js";
import { splitArchiveMember } from "../../model/input-files.js";
import type { Absence, ObjectFile } from "../../model/object-files.js";
import { groupBy } from "../../util/collections.js";
import { lazy, oncePerValue } from "../../util/lazy.js";
import { tidyPath } from "../../util/paths.js";
import { type DiskFile, diskFile } from "./disk-file.js";
import type { Locator } from "./locator.js";

/** An object that was read, and is yet to be compared with the map. */
export interface Candidate {
  object: ObjectFile;
  modified: number;
}

export type Reading = Candidate | Absence;
export type MemberChoice = (archive: Archive) => readonly Member[];

type Identity = Pick<ObjectFile, "name" | "archive">;

interface Library {
  archive: Archive;
  read: (member: Member) => Reading;
  membersByName: () => ReadonlyMap<string, Member[]>;
}

/** Turns the names in a map into objects. */
export class InputReader {
  constructor(
    private readonly locator: Locator,
    private readonly tolerate: Tolerate,
  ) {}

  isArchive(file: string): boolean {
    return typeof this.library(file) !== "string";
  }

  /** Several where members of an archive share the name. */
  read(file: string): Reading[] {
    const { object, archive } = splitArchiveMember(file);
    if (archive === undefined) return [this.readFile(this.locate(file), { name: file })];
    const library = this.library(archive);
    if (typeof library === "string") return [library];
    return this.readMembers(archive, () => library.membersByName().get(tidyPath(object)) ?? []);
  }

  readMembers(archive: string, choose: MemberChoice): Reading[] {
    const library = this.library(archive);
    if (typeof library === "string") return [library];
    return this.tolerate(() => choose(library.archive))?.map(library.read) ?? ["unreadable"];
  }

  private readonly locate = oncePerValue((file: string) => this.locator.find(file));

  private readonly library = oncePerValue((name: string): Library | Absence => {
    const file = this.locate(name);
    if (typeof file === "string") return file;
    const archive = this.tolerate(() => (isArchive(file) ? new Archive(file) : undefined));
    if (!archive) return "unreadable";
    const readings = new Map<number, Reading>();
    return {
      archive,
      membersByName: lazy(() => groupBy(archive.members(), (member) => tidyPath(member.name))),
      read: (member) => {
        const identity = { name: `${name}(${member.name})`, archive: name };
        const reading = readings.get(member.offset) ?? this.readMember(archive, file, member, identity);
        readings.set(member.offset, reading);
        return reading;
      },
    };
  });

  private readMember(archive: Archive, file: DiskFile, member: Member, identity: Identity): Reading {
    if (!archive.isThin) return this.readObject(() => archive.contents(member), identity, file);
    return this.readFile(diskFile(resolve(dirname(file.path), tidyPath(member.name))) ?? "missing", identity);
  }

  private readFile(file: DiskFile | Absence, identity: Identity): Reading {
    if (typeof file === "string") return file;
    if (!this.tolerate(() => isElf(file.read(0, 4)))) return "unreadable";
    return this.readObject(() => file.read(0, file.size), identity, file);
  }

  /** A LOAD line may also name a script or a linked file, and an archive may hold anything. */
  private readObject(read: () => Buffer, identity: Identity, { modified }: DiskFile): Reading {
    const object = this.tolerate(() => {
      const bytes = read();
      const elf = isElf(bytes) ? new ElfFile(bytes, identity.name) : undefined;
      if (elf?.header.type !== ElfType.relocatable) return undefined;
      elf.verify();
      return { ...identity, elf, lto: readLtoObject(elf) };
    });
    return object ? { object, modified } : "unreadable";
  }
}
