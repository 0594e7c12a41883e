import { describeSteps, keyStep } from "../../value/model/path.js";
import type { SchemaIssue } from "./standard-schema.js";

/** What is wrong, without the input: libraries quote that in their messages, and errors end up in logs. */
function causeOf(issue: SchemaIssue, vendor: string | undefined): string {
  const { message, expected, received, type } = issue as SchemaIssue & Record<string, unknown>;
  if (vendor === undefined) return message;
  // Only zod 3 quotes a value, for an enum.
  if (vendor === "zod") return message.replace(/, received '.*/s, "");
  if (vendor === "valibot")
    return message.includes(String(received))
      ? `Invalid ${type}${expected ? `: expected ${expected}` : ""}`
      : message;
  // What ArkType expects of a union is made of its branches' messages.
  if (vendor === "arktype" && typeof expected === "string" && !expected.includes("(was "))
    return `must be ${expected}`;
  return "the schema rejects this value, and the error's issues say why";
}

function summarize(issues: readonly SchemaIssue[], vendor: string | undefined): string {
  if (issues.length === 0) return "Invalid shape";
  const steps = Array.from(issues[0].path ?? [], (segment) =>
    keyStep(String(typeof segment === "object" ? segment.key : segment)),
  );
  const others = issues.length > 1 ? ` (and ${issues.length - 1} more)` : "";
  return `Invalid shape at ${describeSteps(steps)}: ${causeOf(issues[0], vendor)}${others}`;
}

/** Thrown by a reader from {@link compileReader} when a document is JSON, but its schema rejects it. */
export class InvalidShape extends Error {
  /** Always `"InvalidShape"`. */
  override readonly name = "InvalidShape";
  /**
   * Everything that the schema found wrong, as its library reported it. That may include the input, so this
   * property is not enumerable, and loggers leave it out.
   */
  declare readonly issues: readonly SchemaIssue[];

  /**
   * The message gives the first issue and its path, as in `Invalid shape at "user.id": Expected a number`.
   * Given the `vendor` of the schema's library, it leaves out the input that this library quotes.
   */
  constructor(issues: readonly SchemaIssue[], vendor?: string) {
    super(summarize(issues, vendor));
    Object.defineProperty(this, "issues", { value: issues });
  }
}
