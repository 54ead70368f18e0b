// References as the map tells them: by file. Its cross-reference table has all of them; its list of archive members
// has the first one to each member.
import { isLtoTemporary } from "../../model/input-files.js";
import { appendTo, groupBy, unique } from "../../util/collections.js";
import { lazy, oncePerValue } from "../../util/lazy.js";
import type { Nodes } from "./nodes.js";
import type { Node, Reference } from "./types.js";

export class MapReferences {
  constructor(private readonly nodes: Nodes) {}

  /** Stands for any part of a file. */
  readonly unread = oncePerValue((file: string): Node => this.nodes.group(file, true));

  from(file: string): Reference[] {
    const { nodes } = this;
    const named = (this.symbolsByReferrer().get(file) ?? []).flatMap((symbol) => nodes.global(symbol) ?? []);
    // What a member was extracted for may be gone, while the rest of it stays.
    const extracted = (this.membersByReferrer().get(file) ?? []).map(
      ({ symbol, file: member }) => nodes.global(symbol) ?? this.unread(member),
    );
    const sources = isLtoTemporary(file) ? this.linkTimeSources().map(this.unread) : [];
    return [
      ...unique([...named, ...extracted]).map((to): Reference => ({
        to,
        kind: "symbol",
        isDoubtful: !to.piece,
      })),
      ...[...nodes.inFile(file), ...sources].map((to): Reference => ({ to, kind: "same-file" })),
    ];
  }

  private readonly membersByReferrer = lazy(() =>
    groupBy(this.nodes.firmware.map?.archiveMembers ?? [], ({ referrer }) => referrer),
  );

  private readonly symbolsByReferrer = lazy(() => {
    const symbols = new Map<string, string[]>();
    for (const { symbol, files } of this.nodes.firmware.map?.crossReferences ?? []) {
      const isGenerated = files.some(({ file }) => isLtoTemporary(file));
      const definer =
        files[0] && isLtoTemporary(files[0].file) ? files.find((each) => each.fromPlugin) : undefined;
      // A reference that the plugin saw, and that the generated code lacks, was optimised away.
      const survives = isGenerated || files[0]?.fromPlugin === true;
      for (const entry of files.slice(1))
        if (entry !== definer && (survives || !entry.fromPlugin)) appendTo(symbols, entry.file, symbol);
    }
    return symbols;
  });

  /** The objects that went into LTO, as far as the map marks them. */
  private readonly linkTimeSources = lazy(() => {
    const { archiveMembers = [], crossReferences = [] } = this.nodes.firmware.map ?? {};
    const listed = crossReferences.flatMap(({ files }) => files.filter(({ fromPlugin }) => fromPlugin));
    const referrers = archiveMembers.flatMap(({ referrer, fromPlugin }) => (fromPlugin && referrer) || []);
    return unique([...listed.map(({ file }) => file), ...referrers]);
  });
}
