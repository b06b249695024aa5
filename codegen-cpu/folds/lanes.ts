import type { Value } from "../../ir/kernel/nodes.js";
import type { Frame } from "../frame.js";

/** Loops over the lanes of some vectors. */
export function forEachLane(frame: Frame, vectors: readonly Value[], visit: (values: Value[]) => void): void {
  const { k } = frame;
  const { lanes } = vectors[0]!.type;
  const stored = vectors.map((vector) => (vector.type.scalar === "i1" ? k.convertUnsigned(vector, "i8") : vector));
  const addresses = stored.map(() => frame.allocate(8 * lanes));
  stored.forEach((vector, index) => k.store(addresses[index]!, 0, vector));
  k.range(0, lanes, 1, (lane) =>
    visit(
      stored.map(({ type }, index) =>
        k.convert(k.load(type.scalar, addresses[index]!, lane), vectors[index]!.type.scalar),
      ),
    ),
  );
}
