// Builds dist/: the JavaScript, the native runtime that every artifact links, and the worker that runs LLVM.
import { fileURLToPath } from "node:url";
import { buildJavaScript } from "./build-javascript.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
buildJavaScript();

// Imported late, as it reads the contract that was just built.
const { buildLlvmWorker, buildNative, describeNative } = await import("./build-native.js");
await buildNative();
await describeNative();
await buildLlvmWorker();
