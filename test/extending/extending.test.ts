// One process runs all three, as loading the compiler would take longer than any of them.
import { describe } from "vitest";

describe("plugins", () => import("./plugins.js"));
describe("linking", () => import("./linking.js"));
describe("mapBatches", () => import("./map-batches.js"));
