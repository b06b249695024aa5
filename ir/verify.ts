/** A broken invariant of the IR, which is a fault in the compiler and never in a query. */
class InvalidIrError extends Error {
  override readonly name = "InvalidIrError";
}

export function ensure(holds: boolean, problem: string): asserts holds {
  if (!holds) throw new InvalidIrError(problem);
}

/** A named rewrite of one level of the IR. */
export interface Pass<T> {
  readonly name: string;
  run(input: T): T;
}

/** Runs passes in order, verifying after each, so that a failure names the pass at fault. */
export function runPasses<T>(input: T, passes: readonly Pass<T>[], verify: (output: T) => void): T {
  return passes.reduce((current, pass) => {
    const output = pass.run(current);
    try {
      verify(output);
    } catch (cause) {
      throw new InvalidIrError(`after ${pass.name}: ${(cause as Error).message}`, { cause });
    }
    return output;
  }, input);
}
