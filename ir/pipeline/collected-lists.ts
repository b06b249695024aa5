// The aggregates that give a list.
import { ITEM_HEADER_BYTES } from "../../runtime/contract/abi-summaries.js";
import { END_OFFSET_BYTES, fixedSize } from "../../runtime/contract/packing.js";
import { call, int, string, TRUE } from "../expr/build.js";
import type { Expr } from "../expr/node.js";
import { joinPieces, piecesOf, sizeOfPiece, type Piece } from "../expr/packed.js";
import { partTypesOf } from "../expr/types.js";
import type { Definition } from "../plan/nodes.js";
import type { Measure } from "../plan/operators/aggregate.js";
import type { FoldSet, PickOrder } from "./fold-set.js";
import { flipSignBit } from "./words.js";

const LONGEST_VALUE = 2 ** 31 - 1;

/** The word that an item orders by first, and the string that settles its ties. */
function rankOf(key: Expr, descending: boolean): [word: Expr, rest: Piece[]] {
  if (key.type !== "string") return [key, []];
  const word = flipSignBit(call("sortWord", key));
  return [descending ? call("bitXor", word, int(-1)) : word, [[key, 0]]];
}

/** The values of the first `constant` rows in an order, or of all. Rows that tie go by `position`. */
export function collectedList(
  set: FoldSet,
  measure: Measure,
  { column, value, valid }: Definition,
  { when, keys: [key = int(0)], descending }: PickOrder,
  position: Expr,
): Omit<Definition, "column"> {
  const [word, rest] = rankOf(key, descending);
  const element = piecesOf({ type: partTypesOf(measure.column.type)[0]!, value, valid });
  const elementSize = element.map(sizeOfPiece).reduce((a, b) => call("add", a, b));
  const sizes = [rest[0] ? sizeOfPiece(rest[0]) : int(0), elementSize].map((size): Piece => [size, 4]);
  const item = joinPieces([[word, 8], [position, 8], ...sizes, ...rest, ...element]);
  const limit = measure.constant ?? Number.MAX_SAFE_INTEGER;
  const [items, bytes, count] = set.items({ when, word, item, limit, descending }) as [Expr, Expr, Expr];

  const listBytes = call("sub", bytes, call("mul", count, int(ITEM_HEADER_BYTES - END_OFFSET_BYTES)));
  set.checks.push({
    when: call("lt", int(LONGEST_VALUE), listBytes),
    name: "RangeError",
    message: [{ when: TRUE, value: string("the values of one list take 2 GiB or more") }],
    position: measure.position,
  });
  const settings = [limit, Number(descending), Number(fixedSize(column.type) !== undefined)].map(int);
  return { value: call("listItems", items, bytes, ...settings), valid: call("lt", int(0), count) };
}
