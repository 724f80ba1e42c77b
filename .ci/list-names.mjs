// Prints a line for each name that users can depend on, so that two versions can be compared.
// usage: list-names.mjs library PACKAGE_FOLDER | json FILE...
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';

const DEEPEST = 3;

/** The exports, with the members, the fields and the allowed words of each, as declared and as they run. */
async function* libraryNames(folder) {
  const entry = join(folder, 'dist/index.d.ts');
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, strict: true });
  const checker = program.getTypeChecker();
  const isOurs = (symbol) =>
    symbol.declarations?.some((node) => node.getSourceFile().fileName.startsWith(join(folder, 'dist')));
  const isHidden = ({ name, valueDeclaration }) =>
    name.startsWith('#') ||
    (valueDeclaration &&
      ts.getCombinedModifierFlags(valueDeclaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);

  function* namesIn(type, path, depth) {
    if (type.isStringLiteral()) yield `${path} may be ${type.value}`;
    else if (type.isUnion()) for (const part of type.types) yield* namesIn(part, path, depth);
    else if (depth < DEEPEST) {
      for (const member of type.getProperties().filter((each) => isOurs(each) && !isHidden(each))) {
        // The name of a member such as Symbol.iterator ends in a number that differs between programs.
        const name = `${path}.${member.name.replace(/@\d+$/, '')}`;
        yield name;
        yield* namesIn(checker.getTypeOfSymbol(member), name, depth + 1);
      }
    }
  }

  for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    if (symbol.flags & ts.SymbolFlags.Type) {
      yield `type ${exported.name}`;
      yield* namesIn(checker.getDeclaredTypeOfSymbol(symbol), `type ${exported.name}`, 0);
    }
    if (symbol.flags & ts.SymbolFlags.Value)
      yield* namesIn(checker.getTypeOfSymbol(symbol), `value ${exported.name}`, 0);
  }
  for (const [name, value] of Object.entries(await import(pathToFileURL(join(folder, 'dist/index.js'))))) {
    yield `value ${name} is ${typeof value}`;
  }
}

function* jsonFields(value, path) {
  yield `${path} is ${Array.isArray(value) ? 'array' : typeof value}`;
  if (typeof value !== 'object' || value === null) return;
  for (const [key, part] of Object.entries(value))
    yield* jsonFields(part, Array.isArray(value) ? `${path}[]` : `${path}.${key}`);
}

const [kind, ...paths] = process.argv.slice(2);
for (const path of paths) {
  const names = kind === 'library' ? libraryNames(path) : jsonFields(JSON.parse(readFileSync(path, 'utf8')), path);
  for await (const name of names) console.log(name);
}
