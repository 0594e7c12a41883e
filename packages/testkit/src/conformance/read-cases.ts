import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { compileFilter, NOT_JSON, Value } from "@dparval/core";
import { assertBytes, assertMeans } from "./assertions.js";
import type { Limitation } from "./backend.js";
import { ORDER } from "./documents.js";
import type { Case } from "./slot.js";

function invalid(title: string, payload: () => string | Uint8Array, ...needs: Limitation[]): Case {
  return {
    title: `reads ${title} as NOT_JSON, with its bytes`,
    needs: ["non-json", ...needs],
    async run(slot) {
      const value = await slot.receive(payload());
      assert.equal(value.type(), NOT_JSON);
      assert.equal(value.get("type"), undefined);
      assertBytes(value, payload());
    },
  };
}

/** What comes back behaves as any Value does, and nothing is confused with being absent. */
export const readCases: Case[] = [
  {
    title: "looks up members and elements",
    async run(slot) {
      const order = await slot.receive(ORDER);
      assert.equal(order.path("items").index(1).path("sku").asString(), "b");
      assert.equal(order.get("customer.address.city")?.asString(), "Oslo");
      assert.equal(order.get("/items/2/count")?.asNumber(), 3);
      assert.equal(order.get(["paid"])?.asBoolean(), false);
      assert.deepEqual(
        order.getMany(["total", "note", "missing"]).map((member) => member?.value()),
        [19.5, null, undefined],
      );
    },
  },
  {
    title: "misses what is not there",
    async run(slot) {
      const order = await slot.receive(ORDER);
      for (const path of ["missing", "items.3", "total.cents", "toString"])
        assert.equal(order.has(path), false, path);
      assert.throws(() => order.path("missing"), { message: "missing is not defined" });
    },
  },
  {
    title: "lists the payload's members and no others",
    async run(slot) {
      const order = await slot.receive(ORDER);
      assert.deepEqual([...order.keys()].sort(), Object.keys(JSON.parse(ORDER)).sort());
      assert.equal(order.path("items").size(), 3);
    },
  },
  {
    title: "is judged rightly by filters",
    async run(slot) {
      const order = await slot.receive(ORDER);
      assert.equal(compileFilter({ type: "order", total: { $gte: 10 }, "items.sku": "c" })(order), true);
      assert.equal(compileFilter({ type: "order", total: { $gte: 20 } })(order), false);
    },
  },
  {
    title: "leaves a Value as it was when later ones arrive",
    async run(slot) {
      const first = await slot.receive('{"turn":"one"}');
      assertMeans(await slot.send(Value.from({ turn: "two" })), '{"turn":"two"}');
      assertMeans(first, '{"turn":"one"}');
    },
  },
  {
    title: "stores no edit that was not written back",
    async run(slot) {
      (await slot.receive(ORDER)).set("type", "refund");
      assertMeans(await slot.read(), ORDER);
    },
  },
  {
    title: "gives undefined for an absent payload",
    async run(slot) {
      await slot.receive(ORDER);
      await slot.backend.remove(slot.key);
      assert.equal(await slot.backend.read(slot.key), undefined);
    },
  },
  invalid("an empty payload", () => ""),
  invalid("plain text", () => "not JSON"),
  invalid("a document cut short", () => ORDER.slice(0, -1)),
  invalid("a trailing comma", () => '{"type":"order",}'),
  invalid("text after the document", () => `${ORDER}\n${ORDER}`),
  invalid("broken UTF-8", () => Buffer.from('{"type":"\xff\xc3"}', "latin1"), "non-utf8"),
  invalid("gzip", () => gzipSync(ORDER), "non-utf8"),
  // Descending, because a first byte of 0 or 1 means a Schema Registry prefix.
  invalid("all 256 bytes", () => Uint8Array.from({ length: 256 }, (_, index) => 255 - index), "non-utf8"),
];
