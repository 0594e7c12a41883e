// The order route for Hono, or any server that uses `Request` and `Response`.
import { compileReader, InvalidJson, InvalidShape, Value } from "@dparval/core";
import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { z } from "zod";

const readOrder = compileReader(z.object({ sku: z.string(), qty: z.int() }));

async function postOrder(request: Request): Promise<Response> {
  try {
    // Not `text()`, which would replace invalid UTF-8.
    const order = Value.parse(await request.arrayBuffer());
    const { sku } = readOrder(order);
    return new Response(Value.from({ sku, order }).text(), {
      headers: { "content-type": "application/json" },
    });
  } catch (error) {
    if (error instanceof InvalidJson || error instanceof InvalidShape) {
      return Response.json({ error: error.message }, { status: 400 });
    }
    throw error;
  }
}

export const app = new Hono();
app.post("/orders", bodyLimit({ maxSize: 1024 * 1024 }), (c) => postOrder(c.req.raw));
