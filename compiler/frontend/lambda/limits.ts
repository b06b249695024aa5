/** What keeps the compilation of one lambda short. docs/lambdas.md lists these. */
export const LIMITS = {
  /** Expressions and statements evaluated, after inlining and unrolling. */
  steps: 200_000,
  /** Expressions, statements and calls inside one another. */
  nesting: 600,
  calls: 64,
  /** Entries of a collection that is searched or iterated, and turns of a loop that must be unrolled. */
  entries: 1024,
  /** A loop that could stay a loop is unrolled only within both of these. */
  unrolledTurns: 32,
  unrolledSteps: 2000,
} as const;
