// Lays strings end to end. One that grows from turn to turn of a loop is given room to grow in place.
import { STRING_PADDING } from "../../runtime/contract/abi.js";
import { LONGEST_STRING } from "../../runtime/contract/library/text.js";
import { grownFrom } from "../expr/growth.js";
import type { Expr, LoopParts } from "../expr/node.js";
import type { Builder } from "../kernel/builder.js";
import type { Value, Variable } from "../kernel/nodes.js";
import { buildString, copyBytes } from "./arena.js";
import { checkUnitCount, nativeArguments, textLibrary } from "./string-library.js";
import { addressOf, lengthOf, makeString } from "./string-value.js";

/** A stretch of the arena from `floor` to `limit`, of which only that from `start` to `end` is in use. */
type Room = Readonly<Record<"floor" | "start" | "end" | "limit", Variable>>;

/** The rooms of the loops being lowered. Nothing in the arena is freed while a loop runs, so a room stays its own. */
export class Rooms {
  private readonly rooms = new Map<Expr, Room>();

  /** Called before a loop's first turn. An inner loop goes on in the room of the outer one. */
  open(k: Builder, { variables, initials, nexts }: LoopParts): void {
    const fresh = (): Room => ({
      floor: k.variable(0),
      start: k.variable(0),
      end: k.variable(0),
      limit: k.variable(0),
    });
    variables.forEach((variable, index) => {
      if (grownFrom(nexts[index]!).has(variable)) this.rooms.set(variable, this.of(initials[index]!) ?? fresh());
    });
  }

  of(text: Expr): Room | undefined {
    return [...grownFrom(text)].map((variable) => this.rooms.get(variable)).find((room) => room);
  }
}

const sumOf = (k: Builder, counts: readonly Value[]): Value => counts.reduce((a, b) => k.add(a, b), k.i64(0));

function bytesIn(k: Builder, parts: readonly Value[]): Value {
  return sumOf(
    k,
    parts.map((part) => lengthOf(k, part)),
  );
}

function copyAll(k: Builder, start: Value, parts: readonly Value[]): Value {
  return parts.reduce((target, part) => copyBytes(k, target, addressOf(k, part), lengthOf(k, part)), start);
}

/** Writes nothing past the copies. */
function copyExactly(k: Builder, start: Value, parts: readonly Value[]): void {
  parts.reduce((target, part) => {
    k.range(0, lengthOf(k, part), 1, (index) => k.store(target, index, k.load("i8", addressOf(k, part), index)));
    return k.add(target, lengthOf(k, part));
  }, start);
}

/** Adds to both sides of one part. Its own bytes do not change, so whatever else refers to them stays right. */
function grow(k: Builder, context: Value, room: Room, parts: readonly Value[], middle: number): Value {
  const [before, text, after] = [parts.slice(0, middle), parts[middle]!, parts.slice(middle + 1)];
  const [front, length, back] = [bytesIn(k, before), lengthOf(k, text), bytesIn(k, after)];
  const total = sumOf(k, [front, length, back]);
  const fits = [
    k.compare("eq", addressOf(k, text), k.get(room.start)),
    k.compare("eq", k.add(addressOf(k, text), length), k.get(room.end)),
    k.compare("le", k.add(k.get(room.floor), front), k.get(room.start)),
    k.compare("le", k.add(k.get(room.end), back), k.get(room.limit)),
  ].reduce((a, b) => k.and(a, b));
  const move = (): void => {
    const spare = k.add(k.min(total, k.max(k.sub(LONGEST_STRING, total), k.lshr(total, 3))), STRING_PADDING);
    const [below, above] = [before, after].map((side) => (side.length > 0 ? spare : k.i64(0))) as [Value, Value];
    const size = sumOf(k, [below, total, above]);
    buildString(k, context, k.add(size, STRING_PADDING), (floor) => {
      k.set(room.floor, floor);
      k.set(room.start, sumOf(k, [floor, below, front]));
      k.set(room.end, copyAll(k, k.get(room.start), [text]));
      k.set(room.limit, k.add(floor, size));
      return k.add(k.get(room.limit), STRING_PADDING);
    });
  };
  const extend = (): Value => {
    k.when(k.not(fits), move);
    k.set(room.start, k.sub(k.get(room.start), front));
    copyExactly(k, k.get(room.start), before);
    k.set(room.end, copyAll(k, k.get(room.end), after));
    return makeString(k, k.get(room.start), total);
  };
  return k.branch(k.compare("eq", total, length), () => text, extend);
}

export function lowerConcat(k: Builder, context: Value, parts: readonly Value[], rooms: (Room | undefined)[]): Value {
  const total = bytesIn(k, parts);
  k.when(k.compare("lt", LONGEST_STRING, total), () => {
    const counts = parts.map((part) => k.call(textLibrary("countUnits"), ...nativeArguments(k, [part])));
    checkUnitCount(k, context, sumOf(k, counts));
  });
  const middle = rooms.findIndex((room) => room);
  if (middle >= 0) return grow(k, context, rooms[middle]!, parts, middle);
  return buildString(k, context, total, (start) => copyAll(k, start, parts));
}
