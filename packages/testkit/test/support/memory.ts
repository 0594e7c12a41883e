import { Value } from "@dparval/core";
import type { Backend } from "../../src/index.js";

/** A faithful backend, which tests spoil by passing what is stored through `convert`. */
export function memoryBackend(convert: (bytes: Buffer) => Uint8Array | string = (bytes) => bytes) {
  const store = new Map<string, Buffer>();
  const backend = {
    name: "memory",
    store,
    writeRaw: (key: string, payload: Uint8Array) =>
      store.set(key, Buffer.from(convert(Buffer.from(payload)))),
    write: (key: string, value: Value) => backend.writeRaw(key, value.bytes()),
    read(key: string) {
      const bytes = store.get(key);
      return bytes && Value.fromBytes(bytes);
    },
    remove: (key: string) => store.delete(key),
    update(key: string, edit: (value: Value) => void) {
      const value = backend.read(key) as Value;
      edit(value);
      backend.write(key, value);
    },
  };
  return backend satisfies Backend;
}
