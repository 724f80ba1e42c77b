// Copies each option's help into the schema's type declarations, as a doc comment. The library's option types are
// derived from the schema, so editors and the API reference then show the same text as --help.
import { readFileSync, writeFileSync } from 'node:fs';
import { OPTIONS } from '../dist/run/options/option-schema.js';

const DECLARATIONS = 'dist/run/options/option-schema.d.ts';
/** A property of SCHEMA or of one of its sections, with the comment from an earlier build if there is one. */
const PROPERTY = /^(?: {4}\/\*\*.*\n)? {4}(?:readonly )?(\w+): \{$/gm;

/** Words that Markdown or a doc comment would interpret, such as `@RG` and `{SM}`, are marked as code. */
function asMarkdown(help) {
  return help.replaceAll('*/', '*\\/').replace(/\S*(?:[@{<*\\]|--\w)\S*?(?=[.,;:]?(?:\s|$))/g, '`$&`');
}

function commentOf({ help, flag, isPositional }) {
  return `/** ${asMarkdown(help)}.${isPositional ? '' : ` On the command line, this is \`--${flag}\`.`} */`;
}

const options = new Map(OPTIONS.map((option) => [option.key, option]));
const undocumented = new Set(options.keys());
const text = readFileSync(DECLARATIONS, 'utf8').replace(PROPERTY, (property, key) => {
  undocumented.delete(key);
  return options.has(key) ? `    ${commentOf(options.get(key))}\n${property.split('\n').at(-1)}` : property;
});
if (undocumented.size > 0) throw new Error(`${DECLARATIONS} does not declare ${[...undocumented].join(', ')}.`);
writeFileSync(DECLARATIONS, text);
