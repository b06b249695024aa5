import type { WindowSink } from "../../ir/pipeline/sinks/window.js";
import type { Stage } from "../frame.js";
import type { SinkCode } from "./sink.js";

export function windowSink(_stage: Stage, _sink: WindowSink): SinkCode {
  throw new Error("windows are not generated yet");
}
