// How long it takes to refuse 200 MB that is past a limit, message included.
import assert from "node:assert/strict";
import { activeScanner, Value } from "@dparval/core";
import { report } from "./support.js";

const [limit] = process.argv.slice(2);
const brackets = Buffer.alloc(200e6, "[");
activeScanner();
const start = performance.now();
const error = Value.fromBytes(brackets, limit === "maxBytes" ? { maxBytes: 100e6 } : {}).error();
report(performance.now() - start);
assert.match(String(error), new RegExp(limit));
