import type { DescribedColumn, OpenFile } from "../file-format.js";
import { declarationFor, type StoredType } from "../stored-type.js";
import { arrowTypes, refine } from "./arrow-hints.js";
import { fieldOf, type ParquetField } from "./fields.js";
import { readFooter, readRest } from "./footer.js";

/** The most useful reading of a type that can be declared in several ways. */
function preferred(type: StoredType, { leaf, children }: ParquetField, isFromSpark: boolean): StoredType {
  if (type.encoding === undefined) return type;
  if (leaf?.annotation?.name === "UUID") return { ...type, encoding: "utf8" };
  // Spark has no nanoseconds, and has dates that those do not reach.
  if (leaf?.physical === "INT96" && isFromSpark) return { ...type, meaning: { name: "timestamp", unit: "us" } };
  return {
    ...type,
    encoding: type.encoding === "list" && type.size !== undefined ? "fixedList" : type.encoding,
    children: type.children?.map((child, at) => ({
      ...child,
      type: preferred(child.type, children[at]!, isFromSpark),
    })),
  };
}

function noteOn({ leaf }: ParquetField, isFromSpark: boolean): string | undefined {
  if (leaf?.physical === "INT96" && !isFromSpark) return 'for dates before 1677 or after 2262, declare "us"';
  if (leaf?.annotation?.name === "UUID") return "a UUID; t.binary gives its 16 bytes";
  if (leaf?.annotation?.name === "INTERVAL") return "months, days and milliseconds, as three little-endian u32";
  return leaf?.physical === "BYTE_ARRAY" && !leaf.annotation ? "if it is text, declare t.string" : undefined;
}

export async function describe({ bytes }: OpenFile): Promise<DescribedColumn[]> {
  const footer = await readFooter(bytes);
  const provenance = readRest(footer);
  const hints = await arrowTypes(provenance);
  return footer.columns.map((element) => {
    const field = fieldOf(element);
    const stored = preferred(refine(field.type, hints.get(field.name)), field, provenance.isFromSpark);
    const type = declarationFor(stored, field.nullable);
    return { name: field.name, type, note: type ? noteOn(field, provenance.isFromSpark) : stored.name };
  });
}
