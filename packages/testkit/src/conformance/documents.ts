import type { Limitation } from "./backend.js";

/** Every width of UTF-8, both normal forms of é, and characters that decoders like to drop. */
export const UNICODE = "\ufeffé e\u0301 日本語 עברית 😀 👩\u200d💻 \u2028 \ufffd";

export const ORDER =
  '{"type":"order","total":19.5,"paid":false,"note":null,"customer":{"name":"Zoë","address":{"city":"Oslo"}},' +
  '"items":[{"sku":"a","count":1},{"sku":"b","count":2},{"sku":"c","count":3}]}';

/** JSON that no serialiser would write back the same. */
export const UNTIDY =
  ' {\n\t"z" : 1.10,\r\n  "status": "new" ,"\\u0061":"caf\\u00E9\\/", "list": [ 1E3 , 2.0 ]\n}\n';
export const UNTIDY_NEEDS: readonly Limitation[] = ["spacing", "escapes", "number-spelling", "key-order"];

/** About 3 MiB, with the member `status` last. */
export function largeDocument(): string {
  const records = Array.from({ length: 10_000 }, (_, id) => ({ id, text: `record ${id} é😀 `.repeat(16) }));
  return JSON.stringify({ records, status: "new" });
}
