/** The built declarations, as the compiler reads them, against those of the release. */
import { join } from "node:path";
import ts from "typescript";
import { test } from "vitest";
import { expectKept } from "../../compatibility/support.js";
import { ROOT } from "../../support/cli.js";

const DEPTH = 3;

test("the package declares every released type, with its members and its choices", () => {
  const entry = join(ROOT, "dist/index.d.ts");
  const options = { module: ts.ModuleKind.NodeNext, lib: ["lib.es2023.d.ts"], types: [], strict: true };
  const program = ts.createProgram([entry], options);
  const checker = program.getTypeChecker();
  const isPublic = ({ declarations = [], name }: ts.Symbol): boolean =>
    !/^(#|__)/.test(name) &&
    !declarations.some(
      (declaration) =>
        program.isSourceFileDefaultLibrary(declaration.getSourceFile()) ||
        ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier,
    );

  function partsOf(type: ts.Type, path: string, depth: number): string[] {
    if (type.isUnion()) return type.types.flatMap((each) => partsOf(each, path, depth));
    if (type.isStringLiteral()) return [`${path} "${type.value}"`];
    if (checker.isArrayType(type)) return partsOf(checker.getTypeArguments(type)[0], `${path}[]`, depth);
    if (depth === 0 || checker.isTupleType(type)) return [];
    return type
      .getProperties()
      .filter(isPublic)
      .flatMap((member) => {
        const inner = `${path}.${member.name}`;
        return [inner, ...partsOf(checker.getTypeOfSymbol(member), inner, depth - 1)];
      });
  }

  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)));
  const types = exported.flatMap((symbol) => {
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    if (!(target.flags & ts.SymbolFlags.Type)) return [];
    return [symbol.name, ...partsOf(checker.getDeclaredTypeOfSymbol(target), symbol.name, DEPTH)];
  });
  expectKept("exports.txt", "types", types);
});
