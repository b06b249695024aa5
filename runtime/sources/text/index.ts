import type { TableSpec } from "../../contract/manifest.js";
import type { EncodedPart, FileFormat, OpenFile } from "../file-format.js";
import { nativeBytes, type NativeBytes } from "../native-bytes.js";
import { Conventions } from "./conventions.js";
import { findLayout } from "./layout.js";
import { lineAt } from "./records.js";
import { findIn, Sample } from "./sample.js";
import type { Spelling, TextPart } from "./spec.js";

/** Of a file that native code cannot read itself. */
const PART_BYTES = 1 << 23;

function held(position: number, bytes: Uint8Array): NativeBytes {
  return { stretches: [{ position, bytes }], heldBytes: bytes.length };
}

async function* read(file: OpenFile, table: TableSpec): AsyncGenerator<EncodedPart> {
  const sample = new Sample(file);
  const layout = await findIn(sample, () => findLayout(file, sample, table));
  if (layout.misfit) throw layout.misfit;
  const { lines } = file;
  const { records } = layout;
  const offset = lines?.start ? 0 : layout.offset;
  const line = lines?.start ? lines.start + 1 : lineAt(sample, offset);
  const conventions = new Conventions(sample, layout, table, file.options);
  let position = lines?.start ?? 0;
  let sent: Spelling | undefined;

  function part(bytes: NativeBytes, length: number, isLast: boolean): EncodedPart {
    const { spelling } = conventions;
    const start = sent ? undefined : { codec: sample.codec, wide: sample.wide, offset, line };
    const spec = spelling === sent ? undefined : { records, spelling };
    const description: TextPart = { start, spec, bytes, position, length, isLast };
    sent = spelling;
    position += length;
    return { decoder: "text", description, heldBytes: bytes.heldBytes };
  }
  function sampled(): EncodedPart {
    const bytes = sample.raw.subarray(position);
    return part(held(position, bytes), bytes.length, sample.isAllRead);
  }

  const { descriptor } = file.bytes;
  const size = lines?.end ?? file.bytes.size;
  for (conventions.update(); !conventions.isFinal; conventions.update()) {
    if (size === undefined && !conventions.isWaiting && !sample.hasUnseen) yield sampled();
    await sample.grow();
  }
  if (!lines && (descriptor === undefined || sample.isAllRead)) yield sampled();
  for (let isLast = !lines && sample.isAllRead; !isLast;) {
    if (size === undefined) {
      const bytes = await file.bytes.read(position, PART_BYTES, 1);
      yield part(held(position, bytes), bytes.length, (isLast = bytes.length === 0));
    } else {
      const length = Math.min(size - position, descriptor === undefined ? PART_BYTES : Infinity);
      yield part(await nativeBytes(file.bytes, [{ position, length }]), length, (isLast = position + length === size));
    }
  }
}

/** Text is taken to be this much larger than its compressed form. */
const USUAL_EXPANSION = 4;

export const format: FileFormat = {
  read,
  async inspect(file, table) {
    const sample = new Sample(file);
    const { names, offset, records } = await findIn(sample, () => findLayout(file, sample, table));
    const rest = sample.text.slice(offset);
    const rows = rest.match(records.syntax === "json" ? /\}[\s,]*(\{|$)|\}\s*\]\s*$/g : /[^\r\n]+/g)?.length ?? 0;
    if (sample.isWhole) return { names, rows };
    const bytes = file.bytes.size! * (sample.codec === "none" ? 1 : USUAL_EXPANSION);
    return { names, rows: Math.ceil((Math.max(rows, 1) * bytes) / Math.max(rest.length, 1)) };
  },
  cutsOf: async (file, table, bytes) => (await import("./cuts.js")).cutsOf(file, table, bytes),
  describe: async (file) => (await import("./describe.js")).describe(file),
};
