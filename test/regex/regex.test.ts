// One process runs them all, as loading the compiler would take longer than most of them.
import { describe } from "vitest";

describe("methods", () => import("./methods.js"));
describe("random patterns", () => import("./random.js"));
describe("engines", () => import("./engine.js"));
describe("examples", () => import("./examples.js"));
