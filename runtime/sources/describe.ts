import type { ColumnKind } from "../contract/column-type.js";
import type { Addon } from "../execution/addon.js";
import { parseDay } from "../values/days.js";
import { type ByteSource, streamBytes } from "./bytes.js";
import type { DescribedColumn } from "./file-format.js";
import { formatOf } from "./formats.js";
import { explain, locate, openLocation } from "./locations.js";
import type { SourceOptions } from "./options.js";
import { partitionTexts } from "./partitions.js";
import { asOpenFile } from "./read-file.js";
import { Resources } from "./resources.js";

function kindOfTexts(texts: readonly string[]): ColumnKind {
  if (texts.length === 0) return "string";
  // A month may have a leading zero, but a longer code with one is no number.
  if (texts.every((text) => /^(-?[1-9]\d{0,14}|0\d?)$/.test(text))) return "int";
  if (texts.every((text) => parseDay(text) !== undefined)) return "date";
  return texts.every((text) => /^(true|false)$/i.test(text)) ? "bool" : "string";
}

function partitionColumns(paths: readonly string[]): DescribedColumn[] {
  const all = paths.map(partitionTexts);
  return [...(all[0]?.keys() ?? [])].flatMap((name) => {
    if (!all.every((texts) => texts.has(name))) return [];
    const values = all.map((texts) => texts.get(name)!).filter((text) => text !== null);
    return {
      name,
      type: { kind: kindOfTexts(values), nullable: values.length < all.length },
      note: "from folder names",
    };
  });
}

/** The columns of a stream, or of the first file that a path stands for, with those that its folders give. */
export async function describeSource(
  source: string | AsyncIterable<unknown>,
  table: string,
  options: SourceOptions,
  addon: Addon,
): Promise<DescribedColumn[]> {
  const locations = typeof source === "string" ? await locate([source], table) : [];
  const [first] = locations;
  const resources = new Resources();
  const open = async (): Promise<ByteSource> => {
    if (first) return (await resources.add(openLocation(first, options, resources))).bytes;
    const chunks = (source as AsyncIterable<unknown>)[Symbol.asyncIterator]();
    return streamBytes(() => chunks.next());
  };
  try {
    const file = await asOpenFile(first?.name, await open(), { options, addon }, resources);
    const stored = await (await formatOf(file)).describe(file);
    const fromPaths = options.hive === false ? [] : partitionColumns(locations.map(({ name }) => name));
    return [...stored, ...fromPaths.filter(({ name }) => !stored.some((column) => column.name === name))];
  } catch (error) {
    throw explain(error, table, first?.name);
  } finally {
    await resources.close();
  }
}
