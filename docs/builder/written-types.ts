// Typedoc spells out the types behind `Value<T>`, which fills a page for each method. This shows them as written.
import {
  type Context,
  type DeclarationReflection,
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
export function hideTypedPathDefinitions(context: Context, alias: DeclarationReflection): void {
  const node = context.getSymbolFromReflection(alias)?.declarations?.[0];
  if (node === undefined || !ts.isTypeAliasDeclaration(node)) return;
  if (node.getSourceFile().fileName.endsWith("typed-paths.ts") || alias.name === "FoundAt") {
    context.project.removeTypeReflections(alias.type);
    alias.type = new UnknownType("…");
  }
}
