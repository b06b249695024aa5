// How a thread tells the host that its row has failed, and learns that it need not go on.
import type { Builder, LoopControl, Operand } from "../ir/kernel/builder.js";
import type { Value } from "../ir/kernel/nodes.js";
import {
  FIRST_ROW_FAILED,
  STATUS_FAILURE,
  STATUS_LOCK,
  STATUS_MESSAGE_BYTES,
  STATUS_SITE,
  STATUS_STOP_FLAG,
  STATUS_WORDS,
} from "../runtime/contract/library/gpu.js";
import { fence, globalMemory } from "./primitives/index.js";

/** A loop looks at the status once in this many turns. */
const WATCH_TURNS = 1 << 10;
/** The host's flag is across the bus, so it is read at turns that double, up to this many apart. */
const MOST_TURNS_UNASKED = 1 << 20;

const fieldOf = (k: Builder, status: Value, word: number): Value => k.add(status, 8 * word);
const failureOf = (k: Builder, index: Value): Value => k.sub(FIRST_ROW_FAILED, index);
const failureIn = (k: Builder, status: Value): Value => globalMemory.loadVolatile(k, "i64", status, STATUS_FAILURE);

/**
 * Reports that the row at `index` has failed. Only the earliest row's thread writes a message: `say` is given where
 * it starts, and gives its end. The lock is taken and freed in one turn of the loop, so no lane waits for another.
 */
export function reportFailure(
  k: Builder,
  status: Value,
  index: Value,
  site: Operand,
  say: (start: Value) => Value = (start) => start,
): void {
  const own = failureOf(k, index);
  const lock = fieldOf(k, status, STATUS_LOCK);
  const isEarliest = (): Value => k.compare("eq", failureIn(k, status), own);
  globalMemory.atomic(k, "umax", fieldOf(k, status, STATUS_FAILURE), own);
  k.loop(({ breakIf }) => {
    breakIf(k.not(isEarliest()));
    const isHeld = k.compare("eq", globalMemory.compareAndSwap(k, lock, 0, 1), 0);
    k.when(isHeld, () => {
      fence(k);
      k.when(isEarliest(), () => {
        const start = fieldOf(k, status, STATUS_WORDS);
        globalMemory.store(k, status, STATUS_MESSAGE_BYTES, k.sub(say(start), start));
        globalMemory.store(k, status, STATUS_SITE, k.i64(site));
      });
      fence(k);
      globalMemory.atomic(k, "xchg", lock, 0);
    });
    breakIf(isHeld);
  });
}

/** Whether a thread that has taken this many turns for the row at `index` should give up. */
function shouldStop(k: Builder, status: Value, turn: Value, index: Value | undefined): Value {
  const no = (): Value => k.constant("i1", 0);
  return k.branch(
    k.compare("eq", k.and(turn, WATCH_TURNS - 1), 0),
    () => {
      const isDue = k.compare("eq", k.and(k.and(turn, k.sub(turn, 1)), MOST_TURNS_UNASKED - 1), 0);
      k.when(k.and(isDue, k.compare("ne", turn, 0)), () => {
        const flag = globalMemory.loadVolatile(k, "i32", globalMemory.load(k, "i64", status, STATUS_STOP_FLAG));
        k.when(k.compare("ne", flag, 0), () => globalMemory.atomic(k, "umax", fieldOf(k, status, STATUS_FAILURE), -1));
      });
      const failure = failureIn(k, status);
      return index ? k.compare("ult", failureOf(k, index), failure) : k.compare("ne", failure, 0);
    },
    no,
  );
}

/** Gives what each turn of a loop does to see whether it should end. The count halts then, so outer loops end too. */
export function loopWatch(k: Builder, status: Value, index: Value | undefined): (control: LoopControl) => void {
  const turns = k.variable(0);
  return ({ breakIf }) => {
    breakIf(shouldStop(k, status, k.get(turns), index));
    k.set(turns, k.add(k.get(turns), 1));
  };
}
