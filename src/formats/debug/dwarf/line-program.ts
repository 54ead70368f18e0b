import type { ByteReader } from "../../byte-reader.js";

export interface LineProgramHeader {
  instructionLength: number;
  lineBase: number;
  lineRange: number;
  opcodeBase: number;
  /** Of the standard opcodes, from opcode 1 on. */
  operandCounts: Buffer;
}

interface LineRow {
  address: number;
  file: number;
  line: number;
}

/** The lines of one run of code, in address order. */
export interface LineSequence {
  start: number;
  end: number;
  rows: LineRow[];
}

const Opcode = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  constAddPc: 8,
  fixedAdvancePc: 9,
} as const;
const ExtendedOpcode = { endSequence: 1, setAddress: 2 } as const;

export function runLineProgram(reader: ByteReader, header: LineProgramHeader): LineSequence[] {
  const sequences: LineSequence[] = [];
  while (reader.remaining > 0) {
    const sequence = readSequence(reader, header);
    if (sequence) sequences.push(sequence);
  }
  return sequences;
}

function readSequence(reader: ByteReader, header: LineProgramHeader): LineSequence | undefined {
  const { instructionLength, lineBase, lineRange, opcodeBase, operandCounts } = header;
  const advanceOf = (opcode: number): number =>
    Math.floor((opcode - opcodeBase) / lineRange) * instructionLength;
  const rows: LineRow[] = [];
  let address = 0;
  let file = 1;
  let line = 1;
  while (reader.remaining > 0) {
    const opcode = reader.u8();
    if (opcode >= opcodeBase) {
      address += advanceOf(opcode);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      rows.push({ address, file, line });
    } else if (opcode === Opcode.extended) {
      const end = reader.uleb() + reader.position;
      const extended = end > reader.position ? reader.u8() : undefined;
      if (extended === ExtendedOpcode.setAddress) address = reader.unsigned(end - reader.position);
      reader.seek(end);
      if (extended === ExtendedOpcode.endSequence)
        return rows[0] && { start: rows[0].address, end: address, rows };
    } else if (opcode === Opcode.copy) rows.push({ address, file, line });
    else if (opcode === Opcode.advancePc) address += reader.uleb() * instructionLength;
    else if (opcode === Opcode.advanceLine) line += reader.sleb();
    else if (opcode === Opcode.setFile) file = reader.uleb();
    else if (opcode === Opcode.constAddPc) address += advanceOf(255);
    else if (opcode === Opcode.fixedAdvancePc) address += reader.u16();
    else for (let left = operandCounts[opcode - 1] ?? 0; left > 0; left--) reader.uleb();
  }
  return undefined;
}
