// Typedoc spells out the types behind `Value<T>`, which fills a page for each method. This shows them as written.
import {
  type Context,
  ReflectionKind,
  type SignatureReflection,
  TypeScript as ts,
  UnknownType,
} from "typedoc";

function asWritten(node: ts.TypeNode | undefined): UnknownType | undefined {
  const text = node?.getText() ?? "";
  return /\b(Typed\.|FoundAt<)/.test(text) ? new UnknownType(text.replaceAll("Typed.", "")) : undefined;
}

export function showTypedPathsAsWritten(
  _: Context,
  signature: SignatureReflection,
  declaration?: ts.Node,
): void {
  if (declaration === undefined || !ts.isMethodDeclaration(declaration)) return;
  signature.type = asWritten(declaration.type) ?? signature.type;
  signature.parameters?.forEach((parameter, i) => {
    parameter.type = asWritten(declaration.parameters[i]?.type) ?? parameter.type;
  });
}

/** On their own pages, their comments say more than their definitions would. */
export function hideTypedPathDefinitions(context: Context): void {
  for (const alias of context.project.getReflectionsByKind(ReflectionKind.TypeAlias)) {
    const file = context.getSymbolFromReflection(alias)?.declarations?.[0].getSourceFile().fileName;
    if (!alias.isDeclaration() || !(file?.endsWith("typed-paths.ts") || alias.name === "FoundAt")) continue;
    context.project.removeTypeReflections(alias.type);
    alias.type = new UnknownType("…");
  }
}
