// parley has Node.js load this first, so that `import` finds its modules as `require` does through NODE_PATH.
"use strict";
const fs = require("node:fs");
const modules = require("node:module");
const path = require("node:path");
const { pathToFileURL } = require("node:url");
const { isMainThread } = require("node:worker_threads");

/** The hook needs a thread of its own, which other programs are not to pay for. */
function mayImport(script) {
  try {
    return /^\s*(import|export)\b|\bimport\s*\(/m.test(fs.readFileSync(require.resolve(script), "utf8"));
  } catch {
    return false;
  }
}

if (isMainThread && modules.register && mayImport(process.argv[1])) {
  modules.register(pathToFileURL(path.join(__dirname, "resolve.mjs")));
}
