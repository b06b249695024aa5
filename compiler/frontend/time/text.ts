// Printing is generated for each pattern. Reading is native code that follows the pattern.
import { asInt, between, eq, floorDiv, floorMod, le, lt, minus, plus, times } from "../../../ir/expr/arithmetic.js";
import { and, call, constant, inRange, int, not, select, string } from "../../../ir/expr/build.js";
import { wellFormed } from "../../../ir/expr/halves.js";
import type { Expr } from "../../../ir/expr/node.js";
import { joinPieces, type Piece as Bytes } from "../../../ir/expr/packed.js";
import { OFFSET_BIAS } from "../../../runtime/contract/library/time.js";
import type { Choices } from "../../dsl/time/clock.js";
import type { Piece } from "../../dsl/time/patterns.js";
import { stringAt } from "../lookup/constant-array.js";
import { require } from "../numeric/checks.js";
import { FIELDS } from "./fields.js";
import { secondsOf, wallAt, type Timeline } from "./timeline.js";

const FOUR_DIGITS = { min: 0n, max: 9999n };
/** No year that can be read is further from 1970. */
const FURTHEST_SECOND = 2n ** 49n;

function literal(text: string): Bytes[] {
  const bytes = Buffer.from(text);
  if (bytes.length > 6) return [[string(text), 0]];
  return text === "" ? [] : [[int(bytes.readUIntLE(0, bytes.length)), bytes.length]];
}

/** The last digits of a number from 0 to 2^31, with zeros before it. */
function digits(value: Expr, width: number): Bytes[] {
  if (width > 8) return [...digits(floorDiv(value, 1e8), width - 8), ...digits(value, 8)];
  const places = Array.from({ length: width }, (_, place) =>
    times(plus(floorMod(floorDiv(value, 10 ** (width - 1 - place)), 10), 0x30), 1n << BigInt(8 * place)),
  );
  return [[plus(...places), width]];
}

const sizeOf = (value: Expr): Expr => between(select(lt(value, 0), minus(0, value), value), 0, 2 ** 31 - 1);
const signOf = (value: Expr): Bytes => [select(lt(value, 0), int(0x2d), int(0x2b)), 1];
const firstBytes = (length: Expr, pieces: Bytes[]): Bytes[] => [
  [call("byteSlice", joinPieces(pieces), int(0), length), 0],
];

function anyYear(year: Expr): Bytes[] {
  const signed = (width: number): Expr => joinPieces([signOf(year), ...digits(sizeOf(year), width)]);
  const long = select(lt(sizeOf(year), 1e6), signed(6), signed(7));
  return [[select(inRange(year, FOUR_DIGITS), joinPieces(digits(sizeOf(year), 4)), long), 0]];
}

function offsetText(offset: Expr, separator: string): Bytes[] {
  const size = sizeOf(offset);
  const [minutes, seconds] = [floorMod(floorDiv(size, 60), 60), floorMod(size, 60)];
  const rest = [minutes, seconds].flatMap((part) => [...literal(separator), ...digits(part, 2)]);
  const length = select(eq(seconds, 0), int(5 + separator.length), int(7 + 2 * separator.length));
  return firstBytes(length, [signOf(offset), ...digits(floorDiv(size, 3600), 2), ...rest]);
}

function fractionText(nanosecond: Expr): Bytes[] {
  const length = [1e3, 1e6, 1e9].reduce(
    (finer, unit, index) => select(eq(floorMod(nanosecond, unit), 0), int([7, 4, 0][index]!), finer),
    int(10),
  );
  return firstBytes(length, [...literal("."), ...digits(nanosecond, 9)]);
}

export function printMoment(line: Timeline, value: Expr, pieces: readonly Piece[]): Expr {
  const wall = line.wallOf(value);
  const bytesOf = (piece: Piece, printYear: (year: Expr) => Bytes[]): Bytes[] => {
    const field = "field" in piece ? FIELDS[piece.field](wall, line) : int(0);
    switch (piece.kind) {
      case "text":
        return literal(piece.text);
      case "number": {
        if (piece.fill === "") return [[call("numberText", field), 0]];
        const padded = digits(field, piece.width);
        return piece.fill === "0" ? padded : [[minus(padded[0]![0], select(lt(field, 10), int(0x10), int(0))), 2]];
      }
      case "name":
        return [[stringAt(piece.names, minus(field, 1)), 0]];
      case "year":
        return printYear(field);
      case "offset":
        return offsetText(line.offsetAt(value), piece.separator);
      case "fraction":
        return fractionText(line.nanosecondOf(wall));
      case "epoch":
        return [[call("numberText", line.secondsAt(value)), 0]];
      case "zone":
        return literal(line.clock.zone ?? "UTC");
    }
  };
  const years = pieces.flatMap((piece) => (piece.kind === "year" ? FIELDS[piece.field](wall, line) : []));
  const print = (printYear: (year: Expr) => Bytes[]): Expr =>
    joinPieces(pieces.flatMap((piece) => bytesOf(piece, printYear)));
  const areUsual = and(...years.map((year) => inRange(year, FOUR_DIGITS)));
  return select(
    areUsual,
    print((year) => digits(between(year, 0, 9999), 4)),
    print(anyYear),
  );
}

/** The wall time that a text spells, and its offset plus `OFFSET_BIAS`, which is 0 if it has none. */
export function partsOfMoment(
  text: Expr,
  codes: string,
): Record<"isValid" | "seconds" | "nanosecond" | "biased", Expr> {
  const read = call("parseMoment", text, string(codes));
  const half = constant("wide", 32n);
  const details = asInt(call("shr", call("shr", read, half), half));
  return {
    isValid: le(0, details),
    seconds: between(asInt(read), -FURTHEST_SECOND, FURTHEST_SECOND),
    nanosecond: between(call("bitAnd", details, int(0xffff_ffff)), 0, 1e9 - 1),
    biased: between(floorDiv(details, 2 ** 32), 0, 2 * OFFSET_BIAS),
  };
}

/** `problem` follows the text in the error, if it does not fit the codes. */
export function readMoment(
  line: Timeline,
  text: Expr,
  codes: string,
  problem: string,
  choices: Required<Choices>,
): Expr {
  const { isValid, seconds, nanosecond, biased } = partsOfMoment(text, codes);
  require(line.checks, isValid, '"', wellFormed(text), `"${problem}`);
  const fraction = line.clock.kind === "date" ? int(0) : line.fractionOf(nanosecond);
  const wall = wallAt(seconds, fraction);
  if (line.clock.kind !== "timestamp") return line.at(wall, () => secondsOf(wall));
  const hasOffset = not(eq(biased, 0));
  const inZone = line.chooser(choices, not(hasOffset))(line.zone.instantsOf(seconds));
  return line.atSeconds(select(hasOffset, plus(minus(seconds, biased), OFFSET_BIAS), inZone), fraction);
}
