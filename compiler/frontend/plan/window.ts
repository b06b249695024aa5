import type { Lambda, Relation } from "./steps.js";

export function windowStep(input: Relation, _options: unknown, _lambda: Lambda): Relation | undefined {
  return input;
}
