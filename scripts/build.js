// Builds dist/: the JavaScript, and the native runtime that every artifact links.
import { fileURLToPath } from "node:url";
import { buildJavaScript } from "./build-javascript.js";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
buildJavaScript();

// Imported late, as it reads the contract that was just built.
const { buildNative, describeNative } = await import("./build-native.js");
await buildNative();
await describeNative();
