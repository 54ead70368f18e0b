import { appendTo } from "../util/collections.js";
import { InputError } from "../util/errors.js";
import { lazy } from "../util/lazy.js";
import { LIMITS } from "../util/limits.js";
import { ByteReader } from "./byte-reader.js";

/** Bytes that are fetched in parts, so that a library of many megabytes need not be read whole. */
export interface ByteSource {
  readonly path: string;
  readonly size: number;
  /** The caller stays within `size`. */
  read(offset: number, length: number): Buffer;
}

export interface Member {
  /** In a thin archive, a path from the archive's folder. Several members may share a name. */
  name: string;
  /** Of its header, which identifies it. */
  offset: number;
  start: number;
  size: number;
}

const MAGIC = "!<arch>\n";
const THIN_MAGIC = "!<thin>\n";
const HEADER_BYTES = 60;
const LONG_NAMES = "//";
const GNU_INDEX_WORDS = new Map([
  ["/", 4],
  ["/SYM64/", 8],
]);
const BSD_INDEX = "__.SYMDEF";

export function isArchive(source: ByteSource): boolean {
  return [MAGIC, THIN_MAGIC].includes(magicOf(source));
}

function magicOf(source: ByteSource): string {
  return source.read(0, Math.min(MAGIC.length, source.size)).toString("latin1");
}

function isTable({ name }: Pick<Member, "name">): boolean {
  return name === LONG_NAMES || GNU_INDEX_WORDS.has(name) || name.startsWith(BSD_INDEX);
}

/** An `ar` archive in GNU or BSD format. */
export class Archive {
  /** Its members are files of their own. */
  readonly isThin: boolean;
  /** The symbol index and the long names, which come before the members. */
  private readonly tables: Member[] = [];
  private readonly firstMember: number;

  constructor(private readonly source: ByteSource) {
    if (!isArchive(source)) throw new InputError(`${source.path} is not an archive`);
    this.isThin = magicOf(source) === THIN_MAGIC;
    let offset = MAGIC.length;
    while (offset < source.size && this.tables.length < 2) {
      const table = this.readHeader(offset);
      if (!isTable(table)) break;
      this.tables.push(table);
      offset = this.offsetAfter(table);
    }
    this.firstMember = offset;
  }

  readonly members: () => readonly Member[] = lazy(() => {
    const members: Member[] = [];
    for (let offset = this.firstMember; offset < this.source.size;) {
      const member = this.memberAt(offset);
      if (members.push(member) > LIMITS.archiveMembers)
        this.fail(`it has more than ${LIMITS.archiveMembers} members`);
      offset = this.offsetAfter(member);
    }
    return members;
  });

  /** The members that define a global symbol, by the archive's index. */
  definers(symbol: string): Member[] {
    return (this.index().get(symbol) ?? []).map((offset) => this.memberAt(offset));
  }

  /** Not for the members of a thin archive. */
  contents({ start, size }: Pick<Member, "start" | "size">): Buffer {
    if (start + size > this.source.size)
      this.fail(`it needs ${start + size} bytes, but ends at ${this.source.size}`);
    return this.source.read(start, size);
  }

  private readonly longNames = lazy(() => {
    const table = this.tables.find(({ name }) => name === LONG_NAMES);
    return this.contents(table ?? this.fail("it has no table of long names"));
  });

  private readonly index = lazy(() => {
    const table = this.tables.find(({ name }) => name !== LONG_NAMES);
    if (!table) return new Map<string, number[]>();
    const wordSize = GNU_INDEX_WORDS.get(table.name);
    const reader = new ByteReader(
      this.contents(table),
      wordSize === undefined,
      `${this.source.path}: the symbol index`,
    );
    return wordSize
      ? readGnuIndex(reader, wordSize)
      : readBsdIndex(reader, table.name.includes("_64") ? 8 : 4);
  });

  private memberAt(offset: number): Member {
    const member = this.readHeader(offset);
    const longName = /^\/(\d+)/.exec(member.name)?.[1];
    const name = longName === undefined ? member.name : this.longNameAt(Number(longName));
    return { ...member, name: name.replace(/\/$/, "") };
  }

  private longNameAt(offset: number): string {
    const end = this.longNames().indexOf("\n", offset);
    return end < 0 ? this.fail("a member's name is missing") : this.longNames().toString("utf8", offset, end);
  }

  private readHeader(offset: number): Member {
    const header = this.contents({ start: offset, size: HEADER_BYTES });
    const size = /^(\d+) *`\n$/.exec(header.toString("latin1", 48))?.[1];
    if (size === undefined) this.fail(`there is no member at offset ${offset}`);
    const name = header.toString("utf8", 0, 16).trimEnd();
    const member = { name, offset, start: offset + HEADER_BYTES, size: Number(size) };
    const bsdNameLength = /^#1\/(\d+)$/.exec(name)?.[1];
    return bsdNameLength === undefined ? member : this.withLeadingName(member, Number(bsdNameLength));
  }

  /** BSD keeps a long name in the first bytes of the member. */
  private withLeadingName({ offset, start, size }: Member, length: number): Member {
    if (length > size) this.fail(`the member at offset ${offset} is shorter than its name`);
    const [name = ""] = this.contents({ start, size: length }).toString("utf8").split("\0", 1);
    return { name, offset, start: start + length, size: size - length };
  }

  private offsetAfter(member: Member): number {
    const end = this.isThin && !isTable(member) ? member.start : member.start + member.size;
    return end + (end % 2);
  }

  private fail(cause: string): never {
    throw new InputError(`${this.source.path} is damaged: ${cause}`);
  }
}

/** A count, that many offsets of members, and that many names. */
function readGnuIndex(reader: ByteReader, wordSize: number): Map<string, number[]> {
  const count = reader.unsigned(wordSize);
  const offsets = reader.fork(reader.skip(count * wordSize));
  const index = new Map<string, number[]>();
  for (let left = count; left > 0; left--) appendTo(index, reader.text(), offsets.unsigned(wordSize));
  return index;
}

/** Pairs of a name's offset and a member's offset, and then the names. Each part opens with its size. */
function readBsdIndex(reader: ByteReader, wordSize: number): Map<string, number[]> {
  const pairs = reader.fork(reader.skip(reader.unsigned(wordSize)), reader.position);
  const names = reader.position + wordSize;
  const index = new Map<string, number[]>();
  while (pairs.remaining > 0) {
    appendTo(index, reader.textAt(names + pairs.unsigned(wordSize)), pairs.unsigned(wordSize));
  }
  return index;
}
