import { afterAll, beforeAll, describe } from "vitest";
import { hasDask } from "../../bench/cluster/local.js";
import { engineTests } from "./dask/engine.js";
import { failureTests } from "./dask/failures.js";
import { optionTests } from "./dask/options.js";
import { queryTests } from "./dask/queries.js";
import { build, startCluster, world } from "./dask/setup.js";
import { tlsTests } from "./dask/tls.js";

const isPresent = hasDask();

beforeAll(() => Promise.all([isPresent && startCluster(), build()]));
afterAll(() => world.dask?.stop());

describe("the option cluster", optionTests);
describe.runIf(isPresent)("Dask's engine", engineTests);
describe.runIf(isPresent)("queries on Dask", queryTests);
describe.runIf(isPresent)("failures on Dask", failureTests);
describe.runIf(isPresent)("Dask with TLS", tlsTests);
