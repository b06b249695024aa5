import { describe } from "vitest";
import { errorCases } from "./error-cases.js";
import { fileCases } from "./file-cases.js";
import { folderCases } from "./folder-cases.js";
import { limitCases } from "./limit-cases.js";
import { longStringCases } from "./long-string-cases.js";
import { parkingCases } from "./parking-cases.js";

describe("waiting batches", parkingCases);
describe("files under a small limit", fileCases);
describe("long strings", longStringCases);
describe("errors of memory and disk", errorCases);
describe("the spill folder", folderCases);
describe("limits", limitCases);
