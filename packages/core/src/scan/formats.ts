// The formats that get mistaken for JSON, so that an error can say what to do.
// biome-ignore-all lint/suspicious/noControlCharactersInRegex: the signatures are bytes

/** A format shows in this many bytes. */
export const SIGNATURE_BYTES = 6;

/** An empty document; or a length of up to 32 MB, a type and a key. */
const BSON = /^\x05\0\0\0\0|^(?![\0-\x05]\0\0\0)...[\0\x01][\x01-\x13\x7f\xff][^\0]/s;

/** Each pattern is tried on the input's first bytes, read as Latin-1. */
const BINARY_FORMATS: readonly (readonly [signature: RegExp, cause: string])[] = [
  [/^\x1f\x8b/, "gzip data; decompress it first"],
  [/^\x28\xb5\x2f\xfd/, "Zstandard data; decompress it first"],
  [/^\xfd7zXZ/, "xz data; decompress it first"],
  [/^BZh\d/, "bzip2 data; decompress it first"],
  [/^PK\x03\x04/, "a ZIP archive or an Excel workbook; extract or export the JSON first"],
  [/^PAR1\x15/, "a Parquet file; export it as JSON Lines first"],
  [/^Obj\x01/, "an Avro file; export it as JSON Lines first"],
  [/^\x6d\xe2\x99\x81/, "a mongodump archive; dump without --archive, and read the .bson files"],
  [BSON, "BSON; read it with readDump or fromBson of @dparval/mongo, or with dparval --mongo"],
  [/^([\t-~]\0|\xff\xfe)\0\0|^\0\0(\0[\t-~]|\xfe\xff)/, "UTF-32 text; save it as UTF-8"],
  [/^(\xff\xfe|\xfe\xff|[\t-~]\0(.\0|.?$)|\0[\t-~](\0|$))/s, "UTF-16 text; save it as UTF-8"],
];

/** Starts that no signature has. A live stream whose first record is short need not wait for more. */
const SURELY_TEXT = /^(?![BP])[\t-~]{4}|^(\d\d?|\[]|\{}|"")\r?\n/;

function startOf(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes.subarray(0, SIGNATURE_BYTES));
}

export function isSurelyText(bytes: Uint8Array): boolean {
  return SURELY_TEXT.test(startOf(bytes));
}

/** Whether input starts as BSON does, such as a file of mongodump. Its first six bytes tell. */
export function isBson(bytes: Uint8Array): boolean {
  return BSON.test(startOf(bytes));
}

/** Names input that is not UTF-8 text at all. */
export function binaryFormat(bytes: Uint8Array): string | undefined {
  const start = startOf(bytes);
  return BINARY_FORMATS.find(([signature]) => signature.test(start))?.[1];
}

/** Names text that wraps JSON, by what stands at the fault. */
export function textFormat(ahead: string, isAtStart: boolean): string | undefined {
  if (/^(```|~~~)/.test(ahead)) return "a Markdown code fence; remove the fence lines around the JSON";
  if (isAtStart && /^(data|event|id|retry):/.test(ahead))
    return 'Server-Sent Events; use an SSE parser, and read the text after each "data:"';
  return undefined;
}
