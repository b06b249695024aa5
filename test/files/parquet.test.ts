import { beforeAll } from "vitest";
import "./parquet/bounds-cases.js";
import "./parquet/crafted-cases.js";
import "./parquet/peer-cases.js";
import { compileFrames } from "./parquet/queries.js";

beforeAll(compileFrames);
