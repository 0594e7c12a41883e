import { compileReader } from "@dparval/core";
import { ObjectId, serialize } from "bson";
import { expect, it } from "vitest";
import { z } from "zod";
import { fromBson } from "../src/index.js";

it("a reader builds the declared members of a BSON document, as Extended JSON", () => {
  const read = compileReader(
    z.object({ _id: z.any().optional(), items: z.array(z.object({ qty: z.number() })) }),
  );
  const _id = new ObjectId();
  const order = fromBson(serialize({ _id, note: "x", items: [{ sku: "a", qty: 1 }] }));
  expect(read(order)).toEqual({ _id: { $oid: _id.toHexString() }, items: [{ qty: 1 }] });
  order.path("items").push({ sku: "b", qty: 2 });
  expect(read(order.pick(["items", "note"]))).toEqual({ items: [{ qty: 1 }, { qty: 2 }] });
});
