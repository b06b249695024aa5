// A large partition is cut into pieces. Each is first surveyed, and then walked with the help of the others' surveys.
import type { Column } from "../../ir/expr/node.js";
import { columnsOf } from "../../ir/expr/traverse.js";
import type { Builder } from "../../ir/kernel/builder.js";
import type { Value } from "../../ir/kernel/nodes.js";
import { readField } from "../../ir/lower/abi.js";
import { RecordLayout } from "../../ir/lower/record.js";
import { PLACES, type RanksPass, type SlidePass, type WindowPass } from "../../ir/pipeline/sinks/window.js";
import type { STRUCTS } from "../../runtime/contract/abi.js";

export function stateLayoutOf({ folds }: SlidePass): RecordLayout {
  return new RecordLayout(folds.flatMap(({ fields }) => fields));
}

export function readsPlace({ results }: WindowPass, place: Column): boolean {
  return columnsOf(results.map(({ value }) => value)).has(place);
}

function surveyBytesOf(pass: WindowPass): number {
  if (pass.kind === "slide") return stateLayoutOf(pass).bytes;
  return pass.kind === "fill" || readsPlace(pass, PLACES.peerGroup) ? 8 : 0;
}

/** Where the passes keep what the pieces of a partition share. */
export class SurveyLayout {
  readonly bytes: number = 0;
  readonly questions: readonly RanksPass[];
  private readonly offsets = new Map<WindowPass, number>();

  constructor(passes: readonly WindowPass[]) {
    this.questions = passes.filter((pass) => pass.kind === "ranks");
    for (const pass of passes) {
      this.offsets.set(pass, this.bytes);
      this.bytes += surveyBytesOf(pass);
    }
  }

  offsetOf(pass: WindowPass): number {
    return this.offsets.get(pass)!;
  }
}

/** No partition has as many rows as a piece of this many bits. */
const WHOLE_BITS = 62;

/** The rows of a partition that are being walked. They are all of them if the address of the `WindowPiece` is 0. */
export class Piece {
  readonly isPart: Value;
  readonly from: Value;
  readonly to: Value;
  /** Which piece of its partition this is. */
  readonly number: Value;
  private readonly bits: Value;

  constructor(
    private readonly k: Builder,
    readonly layout: SurveyLayout,
    private readonly address: Value,
    private readonly size: Value,
  ) {
    this.isPart = k.compare("ne", address, 0);
    const readOr = (field: "from" | "to" | "bits", whole: Value): Value =>
      k.branch(
        this.isPart,
        () => this.read(field),
        () => whole,
      );
    this.from = readOr("from", k.i64(0));
    this.to = readOr("to", size);
    this.bits = readOr("bits", k.i64(WHOLE_BITS));
    this.number = this.numberAt(this.from);
  }

  numberAt(index: Value): Value {
    return this.k.lshr(index, this.bits);
  }

  startOf(number: Value): Value {
    return this.k.shl(number, this.bits);
  }

  /** Where the piece ends that has an index. */
  endAt(index: Value): Value {
    const { k } = this;
    return k.min(this.startOf(k.add(this.numberAt(index), 1)), this.size);
  }

  /** The address of what a pass has noted of a piece. */
  survey(pass: WindowPass, number: Value = this.number): Value {
    const { k, layout } = this;
    return k.add(k.add(this.read("surveys"), k.mul(number, layout.bytes)), layout.offsetOf(pass));
  }

  framesOf(pass: RanksPass): Value {
    const { k } = this;
    return k.add(this.read("frames"), k.mul(this.size, 16 * this.layout.questions.indexOf(pass)));
  }

  private read(field: keyof typeof STRUCTS.WindowPiece): Value {
    return readField(this.k, this.address, "WindowPiece", field);
  }
}
