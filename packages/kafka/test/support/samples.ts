export const ID_PREFIX = Buffer.from([0, 0, 0, 1, 0x7b]);
export const GUID_PREFIX = Buffer.from([1, ...Array.from({ length: 16 }, (_, i) => i * 17)]);
export const AVRO = Buffer.concat([ID_PREFIX, Buffer.from([0x06, 0x41, 0x64, 0x61, 0xf2, 0x01])]);

export const bytes = (...parts: (string | Uint8Array)[]) =>
  Buffer.concat(parts.map((part) => Buffer.from(part)));

/** Shaped like Debezium's: the schema first, with a decoy `payload` in it. */
export const envelope = (payload: string) =>
  `{ "schema": {"type":"struct","fields":[{"field":"payload","default":1.10}],"payload":"\\u0041"},\n "payload" : ${payload} }\n`;

export const change = (name: string) => `{"op":"u", "after":{"name":"${name}"},"ts_ns":1766000000123456789}`;
