// An Express 5 route that reads fields of an order, and replies with the order exactly as it was sent.
// If the app also uses `express.json()`, add that after this route, or it will parse the body first.
import { compileReader, InvalidJson, InvalidShape, Value } from "@dparval/core";
import express, { type ErrorRequestHandler } from "express";
import { z } from "zod";

const readOrder = compileReader(z.object({ sku: z.string(), qty: z.int() }));
const rawJson = express.raw({ type: "application/json", limit: "1mb" });

export const app = express();

app.post("/orders", rawJson, (req, res) => {
  // There is no body if the request had none, or had another content type.
  const order = Value.parse(req.body ?? "");
  const { sku } = readOrder(order);
  res.type("json").send(Value.from({ sku, order }).bytes());
});

const badRequest: ErrorRequestHandler = (error, _req, res, next) => {
  if (error instanceof InvalidJson || error instanceof InvalidShape) {
    res.status(400).json({ error: error.message });
  } else next(error);
};
app.use(badRequest);
