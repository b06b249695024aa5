// `hash`, whose words docs/casts.md lists.
import { asInt, widened, oneIf } from "../../../../ir/expr/arithmetic.js";
import { call, constant, float, int, select } from "../../../../ir/expr/build.js";
import { wellFormed } from "../../../../ir/expr/halves.js";
import type { Expr } from "../../../../ir/expr/node.js";
import { INT64_RANGE } from "../../../../ir/expr/range.js";
import { MAX_TYPE_DEPTH } from "../../../../runtime/contract/column-type.js";
import { HASH_TAGS, HASHED_NAN } from "../../../../runtime/contract/stable-hash.js";
import { hash, inCodePointOrder } from "../../../dsl/hash.js";
import { nullishnessOf, toNumber } from "../convert.js";
import type { Cell, Machine } from "../machine.js";
import { bytesOf, nestedKindOf, ownKeysOf, ownValue } from "../objects.js";
import { getProperty } from "../properties.js";
import { forEachElement } from "../sequences/iteration.js";
import {
  bigintAtom,
  describeAtom,
  floatOf,
  isNullish,
  isPoisoned,
  only,
  POISON,
  stringValue,
  UNDEFINED,
  type Atom,
  type NumberAtom,
  type Value,
} from "../value.js";
import type { BuiltinEntry } from "./builtin.js";

function bitsOf(atom: NumberAtom): Expr {
  if (atom.whole) return call("floatBits", call("toFloat", atom.whole));
  const x = floatOf(atom);
  return select(call("eq", x, x), call("floatBits", call("fadd", x, float(0))), int(HASHED_NAN));
}

function highWordOf(value: Expr): Expr {
  const half = constant("wide", 32n);
  return value.type === "int"
    ? call("shr", value, int(63))
    : asInt(call("shr", call("shr", widened(value), half), half));
}

const stateValue = (state: Expr): Value => only(bigintAtom(state, false));

/** The state is in a cell, so that branches and loops carry it as they do a variable. */
class Hasher {
  private readonly cell: Cell;

  constructor(private readonly m: Machine) {
    this.cell = m.newCell(stateValue(int(0)));
  }

  get state(): Expr {
    const atom = this.m.read(this.cell)[0]?.atom;
    return atom?.kind === "bigint" ? atom.expr : int(0);
  }

  take(value: Value, depth: number = 0): void {
    if (depth > MAX_TYPE_DEPTH)
      this.m.abandon("tooLarge", `This value is nested more than ${MAX_TYPE_DEPTH} deep.`, "Hash its parts.");
    this.m.split(value, (atom) => (this.takeAtom(atom, depth + 1), UNDEFINED));
  }

  private absorb(tag: keyof typeof HASH_TAGS, ...words: Expr[]): void {
    const step = (state: Expr, word: Expr): Expr =>
      call(word.type === "string" ? "hashBytes" : "hashWord", state, word);
    this.m.write(this.cell, stateValue([int(HASH_TAGS[tag]), ...words].reduce(step, this.state)));
  }

  private takeAtom(atom: Atom, depth: number): void {
    const { m } = this;
    const bytes = (tag: "string" | "bytes", all: Expr): void => this.absorb(tag, call("byteLength", all), all);
    if (isNullish(atom)) return this.absorb("null");
    if (atom.kind === "boolean") return this.absorb("boolean", oneIf(atom.expr));
    if (atom.kind === "number") return this.absorb("number", bitsOf(atom));
    if (atom.kind === "bigint") return this.absorb("bigint", asInt(atom.expr), highWordOf(atom.expr));
    if (atom.kind === "string") return bytes("string", wellFormed(atom.expr));
    const kind = nestedKindOf(atom);
    if (kind === "binary") return bytes("bytes", bytesOf(atom));
    if (kind === "list") {
      const length = toNumber(m, getProperty(m, atom, "length"));
      this.absorb("array", length.whole ?? call("toInt", length.expr));
      return forEachElement(m, atom, (element) => this.take(element, depth));
    }
    if (!kind)
      return void m.refuse(
        "invalidArgument",
        `hash cannot take ${describeAtom(atom)}.`,
        "Hash what a column can hold.",
      );
    this.absorb("object");
    for (const name of inCodePointOrder(ownKeysOf(atom))) {
      const field = ownValue(m, atom, name);
      const takeField = (): Value => ([stringValue(name), field].forEach((part) => this.take(part, depth)), UNDEFINED);
      m.branch(nullishnessOf(field), () => UNDEFINED, takeField);
    }
    this.absorb("null");
  }
}

export const HASH_BUILTIN: BuiltinEntry = [
  hash,
  (m, args) => {
    if (args.some(isPoisoned)) return POISON;
    const hasher = new Hasher(m);
    for (const value of args) hasher.take(value);
    return stateValue(call("bitAnd", hasher.state, int(INT64_RANGE.max)));
  },
];
