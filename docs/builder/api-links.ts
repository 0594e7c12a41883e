// Links the names in a guide to the reference. A name that could mean two things is left alone.
import { type DeclarationReflection, type ProjectReflection, ReflectionKind } from "typedoc";

type Api = DeclarationReflection;

/** Markup whose code spans must not become links, or else one code span. */
const CODE_SPAN = /<(pre|a|h\d)[ >].*?<\/\1>|<code>([^<]*)<\/code>/gs;
/** `name`, `owner.name` or `new Name`, with or without arguments. With `(@`, it is a function of JSONPath. */
const NAME = /^(?:new |await )?(?:(\w+)\.)?(\w+)(\((?!@).*\)|&lt;.*&gt;)?$/s;
const HIGHLIGHTED_IMPORT = />import<\/span>(?:(?!&quot;|;<).)*&quot;(@dparval\/[\w/]+)&quot;/gs;

const only = <T>(list: readonly T[]): T | undefined => (list.length === 1 ? list[0] : undefined);

export class ApiLinks {
  private readonly modules: Api[];
  private readonly exported: Api[];
  /** Without parentheses, `elements` may be an option rather than the method, and `toJSON` is any object's. */
  private readonly propertyNames: Set<string>;

  constructor(project: ProjectReflection) {
    this.modules = project.children ?? [];
    this.exported = this.modules.flatMap((module) => module.children ?? []);
    this.propertyNames = new Set(
      project.getReflectionsByKind(ReflectionKind.Property).map(({ name }) => name),
    );
  }

  /** @param title the page's title. A page titled like a package, as "MongoDB" is, prefers that package's names */
  add(html: string, title: string, urlTo: (target: Api) => string): string {
    const link = (target: Api, markup: string) => `<a class="api" href="${urlTo(target)}">${markup}</a>`;
    const resolve = this.resolverFor(html, title);
    const linked = new Set<Api>();
    return html
      .replace(CODE_SPAN, (markup, _, code?: string) => {
        const target = code === undefined ? undefined : resolve(code);
        if (target === undefined || linked.has(target)) return markup;
        linked.add(target);
        return link(target, markup);
      })
      .replace(HIGHLIGHTED_IMPORT, (statement, from: string) => {
        const module = this.modules.find(({ name }) => name === from);
        return statement.replace(/(?<=>)\w+(?=<)/g, (name) => {
          const target = module?.children?.find((child) => child.name === name);
          return target ? link(target, name) : name;
        });
      });
  }

  /** Typedoc does not link the types that written-types.ts gives it as text. */
  addToSignatures(html: string, urlTo: (target: Api) => string): string {
    return html.replace(/(?<=<span class="tsd-signature-type">)[^<]*&lt;[^<]*/g, (type) =>
      type.replace(/\b[A-Z]\w+/g, (name) => {
        const target = this.modules[0].children?.find((each) => each.name === name);
        return target ? `<a class="tsd-kind-type-alias" href="${urlTo(target)}">${name}</a>` : name;
      }),
    );
  }

  private resolverFor(html: string, title: string): (code: string) => Api | undefined {
    const home = this.modules.find(({ name }) => title.toLowerCase().includes(name.replace("@dparval/", "")));
    const exportNamed = (name: string) => {
      const all = this.exported.filter((each) => each.name === name);
      const [inCore, atHome] = [this.modules[0], home].map((module) =>
        all.find(({ parent }) => parent === module),
      );
      return only(all) ?? (home ? only([inCore ?? [], atHome ?? []].flat()) : inCore);
    };

    // A bare method belongs to Value, to a class that the page names, or to a type that one of its functions uses.
    const words = new Set(["Value", ...(html.replace(/<[^>]*>/g, "").match(/\w+/g) ?? [])]);
    const named = [...words].flatMap((word) => exportNamed(word) ?? []);
    const owners = new Set(named.flatMap((each) => [each, ...typesUsedBy(each)]));
    const methods = [...owners].flatMap((owner) => owner.getChildrenByKind(ReflectionKind.Method));

    return (code) => {
      const [, owner, name, call] = NAME.exec(code) ?? [];
      if (name === undefined) return undefined;
      if (owner === "value") return exportNamed("Value")?.children?.find((member) => member.name === name);
      if (owner !== undefined) return exportNamed(owner)?.children?.find((member) => member.name === name);
      if (call === undefined && (this.propertyNames.has(name) || name === "toJSON")) return undefined;
      // Without parentheses, `text` or `get` may be anything, and `eachBatch` is the client's.
      const candidates = methods.filter(
        (method) =>
          method.name === name &&
          (call !== undefined || (/[A-Z]/.test(name) && method.parent?.kindOf(ReflectionKind.Class))),
      );
      // Its first argument tells `get(key)` from `get(path)`.
      const byArgument = candidates.filter(
        ({ signatures }) => signatures?.[0].parameters?.[0]?.name === (call?.match(/^\((\w+)/)?.[1] ?? ""),
      );
      return exportNamed(name) ?? only(candidates) ?? only(byArgument);
    };
  }
}

/** What a function returns, and what it takes first. */
function typesUsedBy({ signatures = [] }: Api): Api[] {
  return signatures
    .flatMap(({ type, parameters }) => [type, parameters?.[0]?.type])
    .flatMap((type) =>
      type?.type === "reference" && type.reflection?.isDeclaration() ? [type.reflection] : [],
    );
}
