import { CODE_POINT_OPS } from "./code-points.js";
import { COLLECTION_OPS } from "./collection.js";
import { CAST_OPS } from "./cast.js";
import { DECIMAL_OPS } from "./decimal.js";
import { FLOAT_OPS } from "./float.js";
import { INTEGER_OPS } from "./integer.js";
import { LOGIC_OPS } from "./logic.js";
import type { Operation } from "./operation.js";
import { PACKED_OPS } from "./packed.js";
import { RECORD_OPS } from "./records.js";
import { REGEX_OPS } from "./regex.js";
import { ROUTINE_OPS } from "./routine.js";
import { STRING_BUILDING_OPS } from "./string-building.js";
import { PLUGIN_OPS } from "./plugin.js";
import { STRING_LIBRARY_OPS } from "./string-library.js";
import { STRING_PLACE_OPS } from "./string-places.js";
import { STRING_OPS } from "./string.js";
import { TIME_OPS } from "./time.js";

const OPS = {
  ...LOGIC_OPS,
  ...INTEGER_OPS,
  ...FLOAT_OPS,
  ...STRING_OPS,
  ...STRING_BUILDING_OPS,
  ...STRING_LIBRARY_OPS,
  ...STRING_PLACE_OPS,
  ...REGEX_OPS,
  ...PACKED_OPS,
  ...RECORD_OPS,
  ...ROUTINE_OPS,
  ...PLUGIN_OPS,
  ...DECIMAL_OPS,
  ...CAST_OPS,
  ...TIME_OPS,
  ...CODE_POINT_OPS,
  ...COLLECTION_OPS,
};

export type OpName = keyof typeof OPS;

export function operation(name: OpName): Operation {
  return OPS[name];
}
