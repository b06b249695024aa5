// The block arena, where generated code builds strings and packed values. docs/architecture.md gives its rules.
import { offsetOf } from "../../runtime/contract/abi.js";
import type { Builder, Operand } from "../kernel/builder.js";
import type { Value } from "../kernel/nodes.js";
import { readField, runtime } from "./abi.js";
import { addressOf, lengthOf, makeString, stepOf } from "./string-value.js";

const setNext = (k: Builder, context: Value, next: Value): void =>
  k.aligned({ space: "any" }, () => k.storeField(context, offsetOf("Context", "arenaNext"), next));

/**
 * Makes a string of at most `room` bytes. `write` is given their address and gives that of their end. It may also
 * write to a string's padding beyond the room, and must not allocate.
 */
export function buildString(k: Builder, context: Value, room: Operand, write: (address: Value) => Value): Value {
  const next = readField(k, context, "Context", "arenaNext");
  const address = k.branch(
    k.compare("lt", k.add(next, room), readField(k, context, "Context", "arenaEnd")),
    () => next,
    () => k.call(runtime("growArena"), context, room),
  );
  const end = write(address);
  setNext(k, context, end);
  return makeString(k, address, k.sub(end, address));
}

/** Gives the end of the copy. It writes past that end, as only `buildString` allows. */
export function copyBytes(k: Builder, target: Value, source: Value, length: Value): Value {
  k.range(0, length, stepOf(k), (offset) => k.store(target, offset, k.load("i8", source, offset, stepOf(k))));
  return k.add(target, length);
}

/** Gives what writes the code to free all that is allocated from here on. */
export function markArena(k: Builder, context: Value): () => void {
  const [next, end] = [readField(k, context, "Context", "arenaNext"), readField(k, context, "Context", "arenaEnd")];
  return () => {
    setNext(k, context, next);
    k.storeField(context, offsetOf("Context", "arenaEnd"), end);
  };
}

/** A copy of a string that outlives the arena's marks. */
export function keepForStage(k: Builder, context: Value, text: Value): Value {
  const length = lengthOf(k, text);
  return makeString(k, k.call(runtime("keepForStage"), context, addressOf(k, text), length), length);
}
