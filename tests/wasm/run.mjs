// Runs a program for wasm32-unknown-unknown. It gets no imports, and a panic is a trap with a stack trace.
import { readFileSync } from "node:fs";

Error.stackTraceLimit = 50;
const { instance } = await WebAssembly.instantiate(readFileSync(process.argv[2]));
process.exitCode = instance.exports.main(0, 0);
console.log(`wasm: status ${process.exitCode}`);
