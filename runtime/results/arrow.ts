import type * as Arrow from "apache-arrow";
import type { Batch, ColumnBuffers } from "../contract/buffers.js";
import { type ColumnKind, type ColumnType, type Field, TIME_UNITS } from "../contract/column-type.js";
import { FuseqError } from "../errors.js";
import { LAYOUT_ARRAYS, NO_BYTES, partsOf, resultLayout, valueCount } from "../values/layouts.js";
import { withoutOverlap } from "./overlap.js";

/** Wraps result batches as apache-arrow objects that share their buffers. */
export interface ArrowResults {
  toRecordBatch(fields: readonly Field[], batch: Batch): Arrow.RecordBatch;
  startTable(fields: readonly Field[]): TableMaker;
}

/** Batches are wrapped as they come, as thousands at once would hold up the event loop. */
interface TableMaker {
  add(batch: Batch): void;
  finish(): Arrow.Table;
}

export const ARROW_TYPE_NAMES = {
  bool: "Bool",
  i8: "Int8",
  i16: "Int16",
  i32: "Int32",
  i64: "Int64",
  u8: "Uint8",
  u16: "Uint16",
  u32: "Uint32",
  u64: "Uint64",
  int: "Int64",
  f32: "Float32",
  f64: "Float64",
  date: "DateDay",
  string: "Utf8",
} as const satisfies Record<ColumnKind, keyof typeof Arrow>;

/** apache-arrow counts the nulls itself when it is first asked. */
const UNKNOWN_NULL_COUNT = -1;

/** Importing apache-arrow takes about as long as starting Node, so it waits until a result needs it. */
export interface ArrowLoader {
  loadArrow(): Promise<ArrowResults>;
  /** What `loadArrow` gave, once it has. This spares later calls a promise. */
  loadedArrow(): ArrowResults | undefined;
}

/** apache-arrow has a copy for `import` and one for `require`, and each takes the other's types for different ones. */
export function arrowLoader(load: () => unknown): ArrowLoader {
  let loaded: ArrowResults | undefined;
  return {
    loadedArrow: () => loaded,
    async loadArrow() {
      let arrow: typeof Arrow;
      try {
        arrow = (await load()) as typeof Arrow;
      } catch (cause) {
        const message = 'run() and stream() need apache-arrow, which failed to load. Run "npm install apache-arrow".';
        throw new FuseqError("FUSEQ_DEPENDENCY", message, { cause });
      }
      return (loaded ??= new ArrowWrapper(arrow));
    },
  };
}

export const IMPORTED_ARROW = arrowLoader(() => import("apache-arrow"));

class ArrowWrapper implements ArrowResults {
  private readonly rowTypes = new WeakMap<readonly Field[], Arrow.Struct>();

  constructor(private readonly arrow: typeof Arrow) {}

  toRecordBatch(fields: readonly Field[], batch: Batch): Arrow.RecordBatch {
    const rowType = this.rowType(fields);
    return this.wrapBatch(this.schema(rowType), rowType, batch);
  }

  startTable(fields: readonly Field[]): TableMaker {
    const rowType = this.rowType(fields);
    const schema = this.schema(rowType);
    const batches: Arrow.RecordBatch[] = [];
    // Allocating a typed array would make V8 collect while these buffers are new, and so age them.
    const offsets = [0];
    const add = (batch: Batch): void => {
      batches.push(this.wrapBatch(schema, rowType, batch));
      offsets.push(offsets.at(-1)! + batch.rows);
    };
    const finish = (): Arrow.Table => {
      // Some methods of Table fail when it has no batch at all.
      if (batches.length === 0) add({ rows: 0, columns: fields.map(({ type }) => emptyColumn(type)) });
      // The constructor would take longer than a small query, to check what is known here.
      return Object.assign(Object.create(this.arrow.Table.prototype), { schema, batches, _offsets: offsets });
    };
    return { add, finish };
  }

  private rowType(fields: readonly Field[]): Arrow.Struct {
    let rowType = this.rowTypes.get(fields);
    if (rowType === undefined) {
      rowType = new this.arrow.Struct(fields.map(({ name, type }) => this.field(name, type)));
      this.rowTypes.set(fields, rowType);
    }
    return rowType;
  }

  private field(name: string, type: ColumnType): Arrow.Field {
    return new this.arrow.Field(name, this.dataType(type), type.nullable);
  }

  private dataType({ kind, logical }: ColumnType): Arrow.DataType {
    const { arrow } = this;
    switch (logical?.name) {
      case undefined:
        return new arrow[ARROW_TYPE_NAMES[kind]]();
      case "timestamp":
        return new arrow.Timestamp(TIME_UNITS.indexOf(logical.unit), logical.zone ?? null);
      case "time":
        return new arrow.TimeNanosecond();
      case "duration":
        return new arrow.Duration(TIME_UNITS.indexOf(logical.unit));
      case "decimal":
        return new arrow.Decimal(logical.scale, logical.precision, 128);
      case "binary":
        return new arrow.Binary();
      case "list":
        return new arrow.List(this.field("item", logical.element));
      case "array":
        return new arrow.FixedSizeList(logical.length, this.field("item", logical.element));
      case "struct":
        return this.rowType(logical.fields);
    }
  }

  /** Results share their fields but not their schema, because people write to its metadata. */
  private schema(rowType: Arrow.Struct): Arrow.Schema {
    return new this.arrow.Schema(rowType.children, null, new Map());
  }

  private wrapBatch(schema: Arrow.Schema, rowType: Arrow.Struct, batch: Batch): Arrow.RecordBatch {
    const children = withoutOverlap(batch.columns).map((column, index) =>
      this.wrapColumn(rowType.children[index]!.type, column),
    );
    const data = new this.arrow.Data(rowType, 0, batch.rows, 0, [undefined, undefined, NO_BYTES], children);
    // The constructor would rebuild the schema, in time that grows with the square of its width.
    return Object.assign(Object.create(this.arrow.RecordBatch.prototype), { schema, data, _metadata: new Map() });
  }

  private wrapColumn(type: Arrow.DataType, column: ColumnBuffers): Arrow.Data {
    const { layout, values, validity = NO_BYTES, data, children } = column;
    const buffers =
      layout === "utf8" || layout === "binary"
        ? [values, data?.[0] ?? NO_BYTES, validity]
        : children
          ? [layout === "list" ? values : undefined, undefined, validity]
          : [undefined, values, validity];
    const nullCount = validity === NO_BYTES ? 0 : UNKNOWN_NULL_COUNT;
    return new this.arrow.Data(
      type,
      column.bitOffset,
      column.length,
      nullCount,
      buffers as Partial<Arrow.Data["buffers"]>,
      children?.map((child, index) => this.wrapColumn(type.children[index]!.type, child)),
    );
  }
}

function emptyColumn(type: ColumnType): ColumnBuffers {
  const layout = resultLayout(type);
  const values = new LAYOUT_ARRAYS[layout](new ArrayBuffer(8), 0, valueCount(layout, 0));
  return { layout, length: 0, values, bitOffset: 0, children: partsOf(type)?.map(emptyColumn) };
}
