// compileReader, against the same zod schema on JSON.parse.
import * as present from "@dparval/core";
import { z } from "zod";
import { documents } from "../harness/corpus.js";
import { type Contest, compare, type Row } from "../harness/measure.js";

/** The ten fields of the other rows. Not every kind of event has them all. */
const webhook = z.object({
  action: z.string().optional(),
  repository: z
    .object({
      id: z.number(),
      full_name: z.string(),
      private: z.boolean(),
      owner: z.object({ login: z.string() }).optional(),
      stargazers_count: z.number().optional(),
      default_branch: z.string().optional(),
    })
    .optional(),
  sender: z.object({ login: z.string(), id: z.number(), type: z.string() }).optional(),
});

const tweets = z.object({
  statuses: z.array(
    z.object({
      id_str: z.string(),
      text: z.string(),
      retweet_count: z.number(),
      user: z.object({ screen_name: z.string(), followers_count: z.number() }),
    }),
  ),
});

/** Nothing is left out, which is the worst case. */
const click = z.object({
  id: z.number(),
  type: z.string(),
  user: z.object({ id: z.string(), country: z.string() }),
  ts: z.number(),
  page: z.string(),
  price: z.number(),
  tags: z.array(z.string()),
  bot: z.boolean(),
});

export function schemaContests({ compileReader, Value }: typeof present): Contest<Buffer>[] {
  function against(name: string, schema: z.ZodType, inputs: Buffer[], target?: number): Contest<Buffer> {
    const read = compileReader(schema);
    return {
      name,
      inputs,
      baseline: (bytes) => schema.parse(JSON.parse(bytes.toString())),
      ours: (bytes) => read(Value.fromBytes(bytes)),
      target,
    };
  }
  return [
    against("zod schema, ten fields of a webhook", webhook, documents("webhooks.ndjson"), 4),
    against("zod schema, five fields of each tweet", tweets, documents("twitter.json")),
    against("zod schema, every field of a small event", click, documents("clicks.ndjson")),
  ];
}

export async function* schemaRows(): AsyncGenerator<Row> {
  for (const contest of schemaContests(present)) yield compare(contest);
}
