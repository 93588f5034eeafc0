#!/usr/bin/env node
// Runs the WebAssembly MiniZinc of the npm package `minizinc`, which can compile but cannot start a solver:
//
//     minizinc-wasm.cjs PACKAGE_FOLDER < JOBS
//
// Each line of input is a job `{"args": [...], "files": {name: text}, "outputFiles": [name]}`. Each line of output is its
// result `{"code": ..., "stdout": ..., "stderr": ..., "outputFiles": {name: text}}`. One process takes many jobs because
// loading the compiler costs more than running it.

"use strict";

const fs = require("node:fs");
const path = require("node:path");
const readline = require("node:readline");
const vm = require("node:vm");

async function main(folder) {
  let listener, reply;
  const dist = (name) => path.resolve(folder, "dist", name);
  // The package's script expects to be a web worker, but reads its files with Node's `require`.
  const scope = {
    addEventListener: (_, handler) => (listener = handler),
    postMessage: (message) => (reply ??= message),
    require,
    __dirname: dist(""),
  };
  vm.compileFunction(fs.readFileSync(dist("minizinc-worker.js"), "utf8"), Object.keys(scope))(...Object.values(scope));

  async function send(data) {
    reply = undefined;
    await listener({ data });
    if (reply === undefined) throw new Error("MiniZinc's worker gave no answer");
    return reply;
  }

  await send({ wasmURL: dist("minizinc.wasm"), dataURL: dist("minizinc.data") });
  for await (const job of readline.createInterface({ input: process.stdin })) {
    console.log(JSON.stringify(await send(JSON.parse(job))));
  }
  // The compiler leaves the exit code of the last job here.
  process.exitCode = 0;
}

main(process.argv[2]);
