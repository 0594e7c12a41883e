// Milliseconds to import core, and for the first read, which loads the scanner.
const start = performance.now();
const { Value } = await import("@dparval/core");
const imported = performance.now();
Value.fromBytes(Buffer.from('{"a":1}')).get("a");
const read = performance.now();
console.log(JSON.stringify([imported - start, read - imported]));

export {};
