import type { Field } from "../../contract/column-type.js";
import type { TableSpec } from "../../contract/manifest.js";
import { bindColumns, unexpectedNull } from "../binding.js";
import { FormatError } from "../bytes.js";
import type { Bounds, EncodedPart, FileFormat, FilePiece, OpenFile, Pruner } from "../file-format.js";
import { fieldOf } from "./fields.js";
import { type Footer, type Provenance, readFooter, readRest } from "./footer.js";
import { partsOf, type WantedGroup } from "./parts.js";
import { checkCount, checkReadable, readRowGroups, type RowGroup } from "./row-groups.js";
import { hasDuration, leavesOf, select, type Selected, type SelectedLeaf } from "./selection.js";
import { boundsOf } from "./statistics.js";

interface Column {
  readonly field: Field;
  readonly slot: number;
  readonly selected: Selected;
}

/** A leaf whose chunks are looked at. */
interface Watched extends Column {
  readonly leaf: SelectedLeaf;
}

async function bind(footer: Footer, table: TableSpec, file: string | undefined): Promise<Column[]> {
  const names = footer.columns.map(({ name }) => name);
  const timed = new Set(table.columns.filter(({ type }) => hasDuration(type)).map(({ name }) => name));
  const hints = timed.size > 0 ? await import("./arrow-hints.js") : undefined;
  const arrowTypes = await hints?.arrowTypes(readRest(footer));
  const fields: ReturnType<typeof fieldOf>[] = [];
  const typeAt: Parameters<typeof bindColumns>[2] = (index) => {
    const { name, type } = (fields[index] = fieldOf(footer.columns[index]!));
    return timed.has(name) ? hints!.refine(type, arrowTypes!.get(name)) : type;
  };
  return bindColumns(table, names, typeAt, file).map((bound) => ({
    field: bound.field,
    slot: bound.slot,
    selected: select(fields[bound.index]!, bound),
  }));
}

/** Only the null count of a leaf that is a column of its own tells of null rows. */
function forbidsNulls({ field, selected }: Column): boolean {
  return !field.type.nullable && selected.shape === "leaf" && selected.definition > 0;
}

function watch(columns: readonly Column[]): Watched[] {
  return columns.flatMap((column) => leavesOf(column.selected).map((leaf) => ({ ...column, leaf })));
}

function groupsOf(footer: Footer, watched: readonly Watched[]): { groups: RowGroup[]; provenance: Provenance } {
  const elements = watched.map(({ leaf }) => leaf.element);
  let groups: RowGroup[] = [];
  const provenance = readRest(footer, (thrift) => (groups = readRowGroups(thrift, footer, elements)));
  return { groups, provenance };
}

function* wantedGroups(
  footer: Footer,
  read: Watched[],
  unread: Watched[],
  pruner: Pruner,
  pieces: OpenFile["pieces"],
): Generator<WantedGroup> {
  const watched = [...read, ...unread];
  const { groups, provenance } = groupsOf(footer, watched);
  const bounded = read.filter(({ slot, selected }) => selected.shape === "leaf" && pruner.slots.includes(slot));
  const places = bounded.map((column) => read.indexOf(column));
  const forbids = watched.map(forbidsNulls);

  for (const { firstRow, rows, chunks } of groups.slice(pieces?.first, pieces?.end)) {
    const forbidden = watched.map(({ field, slot, leaf }, place) => {
      const chunk = chunks[place]!;
      checkCount(chunk, rows, leaf.isInList, field.name);
      if (slot >= 0) checkReadable(chunk, rows, leaf.element, footer, field.name);
      const hasNull = forbids[place]! && chunk.nulls > 0;
      if (!hasNull || slot >= 0) return hasNull;
      throw new FormatError(
        `in one of rows ${firstRow} to ${firstRow + rows - 1}, ${unexpectedNull(field)}`,
        field.name,
      );
    });
    const bounds: Bounds[] = [];
    bounded.forEach(({ field, slot, leaf }, index) => {
      bounds[slot] = boundsOf(chunks[places[index]!]!, leaf, field.type, footer, provenance);
    });
    if (forbidden.includes(true) || bounded.length === 0 || pruner.mayMatch(bounds))
      yield { firstRow, rows, chunks: chunks.slice(0, read.length), forbidden };
  }
}

async function* read({ name, bytes, pieces }: OpenFile, table: TableSpec, pruner: Pruner): AsyncGenerator<EncodedPart> {
  const footer = await readFooter(bytes);
  const columns = await bind(footer, table, name);
  const wanted = table.reads.map((position) => columns[position]!);
  // With nothing to read, one column still confirms the counts of rows.
  const unread = columns.filter((column, at) => column.slot < 0 && (forbidsNulls(column) || at + wanted.length === 0));
  const groups = wantedGroups(footer, watch(wanted), watch(unread), pruner, pieces);
  yield* partsOf(
    bytes,
    wanted.map(({ selected }) => selected),
    groups,
  );
}

async function piecesOf({ name, bytes }: OpenFile, table: TableSpec): Promise<FilePiece[]> {
  const footer = await readFooter(bytes);
  const columns = await bind(footer, table, name);
  const bounded = watch(columns.filter(({ slot, selected }) => slot >= 0 && selected.shape === "leaf"));
  const { groups, provenance } = groupsOf(footer, bounded);
  const allRows = groups.reduce((sum, { rows }) => sum + rows, 0);
  return groups.map(({ rows, chunks }) => {
    const bounds: Bounds[] = [];
    bounded.forEach(({ field, slot, leaf }, place) => {
      bounds[slot] = boundsOf(chunks[place]!, leaf, field.type, footer, provenance);
    });
    return { rows, bytes: Math.ceil((bytes.size! * rows) / allRows), bounds };
  });
}

export const format: FileFormat = {
  read,
  piecesOf,
  async inspect({ bytes }, table) {
    const { columns, rows } = await readFooter(bytes);
    const stored = new Set(columns.map(({ name }) => name));
    return { names: table.columns.map(({ name }) => name).filter((name) => stored.has(name)), rows };
  },
  describe: async (file) => (await import("./describe.js")).describe(file),
};
