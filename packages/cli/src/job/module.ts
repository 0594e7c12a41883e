// The steps of `--transform`.
import type { TransformSteps } from "@dparval/core";

const { pathToFileURL } = process.getBuiltinModule("node:url");

export function isPlainObject(x: unknown): x is Record<string, unknown> {
  return typeof x === "object" && x !== null && [Object.prototype, null].includes(Object.getPrototypeOf(x));
}

export async function stepsFromModule(file: string): Promise<TransformSteps> {
  const url = pathToFileURL(file).href;
  const module = await import(url).catch((error) => {
    throw new Error(`--transform: ${file}: ${error?.url === url ? "no such file" : String(error)}`);
  });
  if (isPlainObject(module.default)) return module.default;
  throw new Error(
    `--transform: ${file} must export the steps themselves, as in export default { remove: ["debug"] }`,
  );
}

/** Whether a worker can be sent a copy. It cannot of a function, or of an instance of a class. */
export function isData(x: unknown): boolean {
  if (Array.isArray(x) || isPlainObject(x)) return Object.values(x).every(isData);
  return x instanceof RegExp || x instanceof Date || Object(x) !== x;
}
