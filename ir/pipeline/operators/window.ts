import type { Window } from "../../plan/operators/window.js";
import type { Cutter, Flow } from "../flow.js";

export function lowerWindow(cutter: Cutter, { input }: Window): Flow {
  return cutter.flowOf(input);
}
