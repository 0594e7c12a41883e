import { Value } from "@dparval/core";
import { assertMeans } from "./assertions.js";
import { ORDER, UNICODE } from "./documents.js";
import type { Case } from "./slot.js";

/** Values whose bytes are something other than a Buffer of their own. */
export const writeCases: Case[] = [
  {
    title: "writes a plain Uint8Array",
    async run(slot) {
      assertMeans(await slot.send(Value.fromBytes(new TextEncoder().encode(ORDER))), ORDER);
    },
  },
  {
    title: "writes a plain Uint8Array view with an offset",
    async run(slot) {
      const view = new TextEncoder().encode(`before${ORDER}after`).subarray("before".length, -"after".length);
      assertMeans(await slot.send(Value.fromBytes(view)), ORDER);
    },
  },
  {
    title: "writes a Value made from text",
    async run(slot) {
      assertMeans(await slot.send(Value.fromText(ORDER)), ORDER);
    },
  },
  {
    title: "writes a Value made from a native",
    async run(slot) {
      const native = { text: UNICODE, list: [1, null, { deep: true }] };
      assertMeans(await slot.send(Value.from(native)), JSON.stringify(native));
    },
  },
  {
    title: "writes a child without the rest of its document",
    async run(slot) {
      const customer = (await slot.receive(ORDER)).path("customer");
      assertMeans(await slot.send(customer), JSON.stringify(JSON.parse(ORDER).customer));
    },
  },
  {
    title: "writes no attachment, and leaves the Value as it was",
    async run(slot) {
      const order = Value.fromText(ORDER);
      order.setAttachment("seen", true);
      assertMeans(await slot.send(order), ORDER);
      assertMeans(order, ORDER);
    },
  },
];
