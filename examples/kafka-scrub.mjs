// The steps of one job. On a file: `dparval logs.jsonl --transform examples/kafka-scrub.mjs`.
export default {
  where: { level: { $ne: "debug" } },
  set: { env: "prod" },
  remove: ["debug"],
  redact: [/password|token|authorization/i],
  mask: ["email", "ip"],
  rename: { msg: "message" },
};
