// Parquet has no durations, named zones or lists of one length. Arrow's writers add their own schema, which does.
import { FormatError, memoryBytes } from "../bytes.js";
import { readMessage } from "../ipc/message.js";
import { readSchema } from "../ipc/schema.js";
import { LIST_ENCODINGS, type StoredType } from "../stored-type.js";
import type { Provenance } from "./footer.js";

/** By column name. A schema that cannot be read gives none, as the file is whole without it. */
export async function arrowTypes({ arrowSchema }: Provenance): Promise<Map<string, StoredType>> {
  if (arrowSchema === undefined) return new Map();
  try {
    const { message } = await readMessage(memoryBytes(Buffer.from(arrowSchema.toString("latin1"), "base64")), 0);
    const columns = message?.kind === "schema" ? readSchema(message.header, message.version) : [];
    return new Map(columns.map(({ name, type }) => [name, type]));
  } catch (error) {
    if (error instanceof FormatError) return new Map();
    throw error;
  }
}

/** A stored type with what its Arrow type adds. How its values are laid out stays as it is. */
export function refine(stored: StoredType, arrow: StoredType | undefined): StoredType {
  if (arrow === undefined) return stored;
  const { meaning, encoding, children } = stored;
  if (arrow.meaning?.name === "duration" && encoding === "i64" && !meaning)
    return { ...stored, name: arrow.name, meaning: arrow.meaning };
  if (arrow.meaning?.name === "timestamp" && meaning?.name === "timestamp")
    return { ...stored, meaning: { ...meaning, zone: arrow.meaning.zone ?? meaning.zone } };
  const areLists = encoding === "list" && LIST_ENCODINGS.includes(arrow.encoding!);
  if (!(areLists || arrow.encoding === "struct") || children?.length !== arrow.children?.length) return stored;
  const refined = children?.map((child, index) => ({
    ...child,
    type: refine(child.type, arrow.children![index]!.type),
  }));
  return { ...stored, children: refined, ...(areLists && arrow.encoding === "fixedList" && { size: arrow.size }) };
}
