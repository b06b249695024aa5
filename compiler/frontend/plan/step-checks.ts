import { FALSE, TRUE } from "../../../ir/expr/build.js";
import type { Expr } from "../../../ir/expr/node.js";
import type { Check } from "../../../ir/plan/nodes.js";
import type { Build } from "../build.js";
import type { Checks } from "../numeric/checks.js";
import { callPosition } from "./measures.js";

/** The checks of a step that has no lambda. One that is sure to fail is a build error. */
export class StepChecks implements Checks {
  readonly all: Check[] = [];

  constructor(
    private readonly build: Build,
    private readonly suggestion: string,
  ) {}

  failIf(when: Expr, name: string, parts: readonly Expr[]): void {
    if (when === FALSE) return;
    if (when === TRUE) {
      const message = parts.map((part) => (part.kind === "constant" ? part.value : "…")).join("");
      throw this.build.error("invalidArgument", `${message}.`, this.suggestion);
    }
    const message = parts.map((value) => ({ when: TRUE, value }));
    this.all.push({ when, name, message, position: callPosition(this.build) });
  }
}
