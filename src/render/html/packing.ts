// Long lists by column, with each repeated value written once, which keeps a page small.

interface Column {
  /** The different values; the first is absence. */
  values: unknown[];
  /** For each row, its index in `values`. */
  rows: number[];
}

export interface Packed<Row> {
  length: number;
  columns: Partial<Record<keyof Row, Column>>;
}

function packColumn(cells: readonly unknown[]): Column {
  const [ofObjects, ofOthers] = [new Map<unknown, number>(), new Map<unknown, number>([[undefined, 0]])];
  const values: unknown[] = [null];
  const rows = cells.map((cell) => {
    const [indices, key] = typeof cell === "object" ? [ofObjects, JSON.stringify(cell)] : [ofOthers, cell];
    if (!indices.has(key)) indices.set(key, values.push(cell) - 1);
    return indices.get(key) ?? 0;
  });
  return { values, rows };
}

export function pack<Row extends object>(rows: readonly Row[]): Packed<Row> {
  const columns: Packed<Row>["columns"] = {};
  for (const row of rows) {
    for (const key in row) columns[key] ??= packColumn(rows.map((each) => each[key]));
  }
  return { length: rows.length, columns };
}

export function unpack<Row>({ length, columns }: Packed<Row>): Row[] {
  const entries = Object.entries(columns) as [string, Column][];
  return Array.from({ length }, (_, index) => {
    const row: Record<string, unknown> = {};
    for (const [key, { values, rows }] of entries) row[key] = values[rows[index] ?? 0] ?? undefined;
    return row as Row;
  });
}
