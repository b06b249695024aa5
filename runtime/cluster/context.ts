import type { Cut } from "../contract/cut.js";
import type { QuerySpec } from "../contract/manifest.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Figures } from "./figures.js";
import type { Settings } from "./settings.js";

/** What the planning of one exchange works with. */
export interface Context {
  readonly query: QuerySpec;
  readonly cut: Cut;
  readonly settings: Settings;
  readonly tasks: Dispatcher;
  readonly figures: Figures;
}
